from playwright.sync_api import expect

from support.driver import Lab

DELAY_THE_SANDBOX = """
const post = Worker.prototype.postMessage;
let shared;
Worker.prototype.postMessage = function (message) {
  shared ??= this;
  const isOpening = this !== shared && message.request?.request?.includes('"type":"open"');
  setTimeout(() => post.call(this, message), isOpening ? 2000 : 0);
};"""


def test_stop_ends_the_code_although_its_sandbox_was_slow_to_open(visitor):
    page = visitor.page()
    page.add_init_script(DELAY_THE_SANDBOX)
    lab = Lab(visitor.open("lab/playground.html", page)).ready()
    lab.set(code="while True: pass")
    lab.element.get_by_role("button", name="Run", exact=True).click()
    lab.element.get_by_role("button", name="Stop").click(timeout=90_000)
    expect(lab.find(".verdict")).to_contain_text("You stopped the code")
    expect(lab.find(".alert")).to_be_hidden()
