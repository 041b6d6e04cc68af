// What the front page and the chapters do, besides their labs.
import { followExercises } from "./exercises.js";
import { followFullLabs } from "./full-lab.js";
import { followPhrases } from "./phrases.js";
import { showProgress } from "./progress.js";
import { followQuestions } from "./questions.js";
import { followReading } from "./reading.js";

/** @param {AbortSignal} left Aborts when another page takes this one's place. */
export function mount(left) {
  followReading(left);
  followPhrases();
  followFullLabs();
  followQuestions(left);
  followExercises(left);
  showProgress(left);
}
