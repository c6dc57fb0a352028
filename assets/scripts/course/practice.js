/* Runs the practice: a set of problems, the student's answers, and the results.
 *
 * The address holds the set's name and never an answer, so that it can be given to a class. Answers stay in this tab.
 */
"use strict";

{
  const { on, session } = spacevec;
  const { seeded } = spacevec.course.models;
  const { element, write, showFigure, markChoice, markOutcome, bringAnswerIntoView, linkTo } = spacevec.course.parts;
  const FIRST_SET = "1";
  const LONGEST_NAME = 24;
  const STANDINGS = { right: "Right", wrong: "Wrong", shown: "Answer shown", open: "Not tried" };
  let set = FIRST_SET;
  /** For each problem that is done: its `standing` after the first try, and the answer last `given`, if any. */
  let answers = {};

  function chooseSet(name) {
    set = name.trim().toLowerCase().slice(0, LONGEST_NAME) || FIRST_SET;
    session.write("spacevec-set", set);
    answers = session.read(`spacevec-answers-${set}`) ?? {};
    for (const input of document.querySelectorAll(".set input")) input.value = set;
    for (const note of document.querySelectorAll(".set .note")) note.textContent = "";
  }

  /** Read "0.95", "0,95" or "0.95 Ω"; NaN if the text is none of these. */
  function numberIn(text, unit) {
    const plain = text.replace(unit, "").trim().replace(",", ".").replace("−", "-");
    return /^-?(\d+\.?\d*|\.\d+)$/.test(plain) ? Number(plain) : NaN;
  }

  class Problem {
    constructor(section) {
      Object.assign(this, { element: section, name: section.dataset.name });
      const mine = (selector) => `.problem-page[data-name="${this.name}"] ${selector}`;
      on("click", mine(".choices button"), (button) => this.answer(Number(button.value)));
      on("click", mine("[data-give-up]"), () => this.reveal());
      on("submit", mine(".typed"), (form, event) => {
        event.preventDefault();
        const value = numberIn(form.querySelector("input").value, this.problem.unit);
        write(this.find(".error"), Number.isNaN(value) ? "Enter a number, such as 0.5." : "");
        if (!Number.isNaN(value)) this.answer(value);
      });
    }

    find(selector) {
      return this.element.querySelector(selector);
    }

    get shown() {
      return this.name in answers;
    }

    judge(given) {
      return this.problem.choices ? [given === this.problem.right, ""] : this.problem.judge(given);
    }

    answer(given) {
      this.record({ standing: answers[this.name]?.standing ?? (this.judge(given)[0] ? "right" : "wrong"), given });
    }

    reveal() {
      if (!this.shown) this.record({ standing: "shown" });
    }

    record(entry) {
      answers[this.name] = entry;
      session.write(`spacevec-answers-${set}`, answers);
      this.show();
      bringAnswerIntoView(this.element);
    }

    /** Put this set's problem on the page. */
    pose() {
      this.set = set;
      this.problem = spacevec.course.problems[this.name](seeded(`${this.name} ${set}`));
      const { ask, hint, choices = [], right, unit = "", worked, link } = this.problem;
      const buttons = choices.map((choice, n) => element("button", { type: "button", className: "button", value: n, textContent: choice }));
      buttons.forEach((button, n) => (button.dataset.right = n === right));
      this.find(".choices").replaceChildren(...buttons);
      this.find(".typed").hidden = choices.length > 0;
      this.find(".typed input").value = answers[this.name]?.given ?? "";
      this.find(".worked").replaceChildren(...worked.map(() => element("li")));
      worked.forEach((line, n) => write(this.find(".worked").children[n], line));
      this.find(".onward").href = linkTo(link);
      for (const [selector, text] of [[".ask", ask], [".hint", hint], [".unit", unit], [".error", ""]]) write(this.find(selector), text);
    }

    showOutcome() {
      const { given } = answers[this.name] ?? {};
      const [isRight, why] = given === undefined ? [null, ""] : this.judge(given);
      markChoice(this.element, given);
      markOutcome(this.element, isRight, { true: "Right. ", false: "Not quite. ", null: "" }[isRight]);
      write(this.find(".explanation"), this.shown ? `${why} The answer is ${this.problem.answer}.`.trim() : "");
    }

    show() {
      if (this.set !== set) this.pose();
      this.element.classList.toggle("shown", this.shown);
      this.showOutcome();
      showFigure(this.element, (box) => this.problem.draw(box, this.shown));
    }

    address() {
      return { set };
    }
  }

  class Results {
    constructor(section) {
      this.element = section;
    }

    show() {
      const rows = [...this.element.querySelectorAll("[data-problem]")];
      for (const row of rows) {
        row.dataset.standing = answers[row.dataset.problem]?.standing ?? "open";
        write(row.querySelector(".standing"), STANDINGS[row.dataset.standing]);
      }
      const right = rows.filter((row) => row.dataset.standing === "right").length;
      write(this.element.querySelector(".score"), `In set ${set}, you got ${right} of ${rows.length} right at the first try.`);
    }

    address() {
      return { set };
    }
  }

  /** The clipboard is closed to a page that is served without HTTPS, so the link is shown as well. */
  async function shareSet(button) {
    const link = new URL(linkTo(["learn", { step: "practice", set }]), location.href).href;
    const note = button.closest(".set").querySelector(".note");
    try {
      await navigator.clipboard.writeText(link);
      note.textContent = `Copied: ${link}`;
    } catch {
      note.textContent = `Copy this link: ${link}`;
    }
  }

  /** Dash has no plain input element, so the page marks where each one goes. */
  function mount() {
    for (const box of document.querySelectorAll("#course .box")) {
      box.append(element("input", { type: "text", autocomplete: "off", inputMode: box.closest(".typed") ? "decimal" : "text", maxLength: LONGEST_NAME }));
    }
    chooseSet(session.read("spacevec-set") ?? FIRST_SET);
  }

  on("click", ".set [data-share]", shareSet);

  spacevec.course.practice = { Problem, Results, mount, chooseSet };
}
