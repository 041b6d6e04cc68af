// Fills each element that has `data-html="name"` with the HTML of that name in the frame's `data`.
// The lab's model writes it, and must escape any text that it puts in. A lab that runs the reader's
// code must never use this, because that code could forge a reply.

/** @type {import("../host/types.js").Part} */
export function mount(root) {
  return (reply) => {
    for (const element of root.querySelectorAll("[data-html]")) {
      element.innerHTML = reply.data[element.getAttribute("data-html") ?? ""];
    }
  };
}
