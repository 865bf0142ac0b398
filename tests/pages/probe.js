// Runs after a page's own script: does what the test asks as a reader would, and leaves the answers in the page.

/** @param {string} selector */
function visible(selector) {
  return [...document.querySelectorAll(selector)].filter((found) => found.checkVisibility({ visibilityProperty: true }));
}

/**
 * What the pointer would hit over an element's middle, which is something else if the element is covered.
 * @param {string} selector
 */
function under(selector) {
  const [element] = visible(selector);
  element.scrollIntoView({ block: "center" });
  const box = element.getBoundingClientRect();
  return document.elementFromPoint(box.left + box.width / 2, box.top + box.height / 2);
}

/** @param {Element} element */
function extent(element) {
  const range = document.createRange();
  range.selectNodeContents(element);
  return range.getBoundingClientRect();
}

/** @type {Record<string, (argument: string) => unknown>} */
const commands = {
  press: (key) => void document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true })),
  click: (selector) => void under(selector)?.dispatchEvent(new MouseEvent("click", { bubbles: true, cancelable: true })),
  point: (selector) => void under(selector)?.dispatchEvent(new MouseEvent("mouseover", { bubbles: true })),
  read: (selector) => visible(selector).map((found) => found.textContent),
  count: (selector) => visible(selector).length,
  colour: (selector) => getComputedStyle(visible(selector)[0]).color,
  ground: (selector) => getComputedStyle(visible(selector)[0]).backgroundColor,
  scrolling: (selector) => visible(selector).filter((found) => found.scrollWidth > found.clientWidth).length,
  boxes: (selector) => visible(selector).map((found) => found.getBoundingClientRect().toJSON()),
  extents: (selector) => visible(selector).map((found) => extent(found).toJSON()),
};

/** @type {string[]} */
const script = JSON.parse(document.getElementById("script")?.textContent ?? "[]");
const answers = script.map((line) => {
  const [command, ...words] = line.split(" ");
  return commands[command](words.join(" "));
});
const report = JSON.stringify(answers.filter((answer) => answer !== undefined));
document.documentElement.dataset.answers = [...new TextEncoder().encode(report)].join(" ");
