// What the front page and the chapters do, besides their labs.
import { followPhrases } from "./phrases.js";
import { showProgress } from "./progress.js";
import { followQuestions } from "./questions.js";
import { followReading } from "./reading.js";

followReading();
followPhrases();
followQuestions();
showProgress();
