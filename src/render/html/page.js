/** The most definitions in one pop-up. */
const MOST_DEFINITIONS = 14;

/**
 * @param {string} selector
 * @param {ParentNode} within
 * @returns {HTMLElement[]}
 */
function all(selector, within = document) {
  return [...within.querySelectorAll(selector)].filter((found) => found instanceof HTMLElement);
}

/** @param {Element} link */
function targetOf(link) {
  return document.getElementById(link.getAttribute("href")?.slice(1) ?? "");
}

/** @param {Element} button */
function isExpanded(button) {
  return button.getAttribute("aria-expanded") === "true";
}

// Stepping

const steps = all(".step");
let current = 0;

/** @param {number} index */
function select(index) {
  current = Math.max(0, Math.min(index, steps.length - 1));
  steps.forEach((step, at) => {
    step.classList.toggle("current", at === current);
    step.classList.toggle("later", at > current);
  });
  const number = all(".number", steps[current])[0].textContent;
  all("nav output")[0].textContent = `step ${number} of ${steps[current].parentElement?.dataset.last}`;
}

/** @param {number} index */
function go(index) {
  select(index);
  steps[current].scrollIntoView({ block: "nearest" });
}

/**
 * Shows or hides the derivation of one run's step.
 * @param {HTMLElement} step
 * @param {HTMLElement} button
 * @param {boolean} open
 */
function setPanel(step, button, open) {
  button.setAttribute("aria-expanded", String(open));
  all(".panel", step)[all(".derive", step).indexOf(button)].hidden = !open;
}

function derive() {
  const buttons = all(".derive", steps[current]);
  const open = !buttons.every(isExpanded);
  buttons.forEach((button) => setPanel(steps[current], button, open));
  go(current);
}

function conceal() {
  const conceals = document.body.classList.toggle("concealing");
  all("[data-do=conceal]")[0].setAttribute("aria-pressed", String(conceals));
  go(current);
}

function followAddress() {
  const index = steps.findIndex((step) => `#${step.id}` === location.hash);
  if (index >= 0) go(index);
}

// Folding

/**
 * Hides what stands above a folded bar, with the named parts that it mentions. A figure's nodes come conclusion
 * first. Returns the buttons that are left, by their level in the derivation.
 * @param {HTMLElement} derivation
 */
function refold(derivation) {
  /** @type {HTMLElement[][]} */
  const levels = [];
  /** @type {Map<Element | null, number>} */
  const mentioned = new Map([[derivation.firstElementChild, 0]]);
  // The loop also visits the parts that it adds.
  for (const [figure, base] of mentioned) {
    if (!figure) continue;
    let foldedAt = Infinity;
    let height = 0;
    for (const node of all("[data-depth]", figure)) {
      const depth = Number(node.dataset.depth);
      node.hidden = depth > foldedAt;
      if (node.hidden) continue;
      const [button] = all(".fold", node);
      const isFolded = button !== undefined && !isExpanded(button);
      foldedAt = isFolded ? depth : Infinity;
      height = Math.max(height, Number(node.dataset.top) + (isFolded ? 2 : 0));
      if (button) (levels[base + depth] ??= []).push(button);
      for (const part of all(".part", node).map(targetOf)) {
        if (!mentioned.has(part)) mentioned.set(part, base + depth);
      }
    }
    all(".canvas", figure)[0].style.setProperty("--h", String(height));
  }
  all("figure", derivation).forEach((figure) => (figure.hidden = !mentioned.has(figure)));
  return levels;
}

/**
 * @param {HTMLElement} derivation
 * @param {HTMLElement[]} buttons
 * @param {boolean} open
 */
function setFolds(derivation, buttons, open) {
  buttons.forEach((button) => button.setAttribute("aria-expanded", String(open)));
  refold(derivation);
}

/**
 * Folds the highest level that is open, or unfolds the lowest that is not.
 * @param {HTMLElement} derivation
 * @param {boolean} open
 */
function foldLevel(derivation, open) {
  const levels = refold(derivation).filter((buttons) => buttons.some((button) => isExpanded(button) !== open));
  setFolds(derivation, levels.at(open ? 0 : -1) ?? [], open);
}

/**
 * @param {HTMLElement} derivation
 * @param {HTMLElement} button
 */
function toggleFold(derivation, button) {
  const before = button.getBoundingClientRect().top;
  setFolds(derivation, [button], !isExpanded(button));
  // The bar stays under the pointer, as far as the page can scroll.
  scrollBy(0, button.getBoundingClientRect().top - before);
}

// Pop-ups

const popUp = document.body.appendChild(document.createElement("div"));
popUp.id = "pop-up";
popUp.role = "tooltip";
popUp.hidden = true;

/**
 * A definition and those that it rests on. An environment names its parent first, so its bindings come first.
 * @param {HTMLElement | null} definition
 * @param {Set<HTMLElement>} found
 */
function gather(definition, found) {
  if (definition && !found.has(definition) && found.size <= MOST_DEFINITIONS) {
    found.add(definition);
    all(".alias", definition).forEach((link) => gather(targetOf(link), found));
  }
  return found;
}

/** @param {Event} event */
function explain(event) {
  const link = event.target instanceof Element ? event.target.closest(".rule, .alias") : null;
  const target = link && targetOf(link);
  popUp.hidden = !target || (link.matches(".rule") && target.contains(link));
  if (!target || popUp.hidden) return;
  const parts = [...gather(target, new Set())].map((part, index) => {
    const copy = /** @type {HTMLElement} */ (part.cloneNode(true));
    copy.removeAttribute("id");
    return index < MOST_DEFINITIONS ? copy : "…";
  });
  popUp.replaceChildren(...parts);
  const anchor = link.getBoundingClientRect();
  const room = document.documentElement.clientWidth - popUp.offsetWidth - 8;
  const above = anchor.top - popUp.offsetHeight - 6;
  const fitsBelow = anchor.bottom + popUp.offsetHeight + 12 < innerHeight;
  popUp.style.left = `${Math.max(8, Math.min(anchor.left, room))}px`;
  popUp.style.top = `${scrollY + (fitsBelow || above < 0 ? anchor.bottom + 6 : above)}px`;
}

// Keys and clicks

const [tree] = all("main > .derivation");

/** @type {Record<string, () => void>} */
const actions = {
  back: () => go(current - 1),
  forward: () => go(current + 1),
  first: () => go(0),
  last: () => go(steps.length),
  derive,
  conceal,
  fold: () => foldLevel(tree, false),
  unfold: () => foldLevel(tree, true),
  foldAll: () => setFolds(tree, all(".fold", tree), false),
  unfoldAll: () => setFolds(tree, all(".fold", tree), true),
};

/** @type {Record<string, string | undefined>} */
let keys = {};
if (steps.length > 0) {
  keys = { arrowleft: "back", arrowright: "forward", home: "first", end: "last", d: "derive", h: "conceal" };
  select(0);
  followAddress();
  addEventListener("hashchange", followAddress);
} else if (tree) {
  keys = { arrowleft: "fold", arrowright: "unfold", home: "foldAll", end: "unfoldAll" };
}
all("nav").forEach((controls) => (controls.hidden = steps.length === 0 && !tree));

document.addEventListener("keydown", (event) => {
  const action = keys[event.key.toLowerCase()];
  if (action || event.key === "Escape") popUp.hidden = true;
  if (action && !event.ctrlKey && !event.altKey && !event.metaKey) {
    event.preventDefault();
    actions[action]();
  }
});

document.addEventListener("click", (event) => {
  if (!(event.target instanceof Element)) return;
  const button = event.target.closest("button");
  const step = event.target.closest(".step");
  const derivation = event.target.closest(".derivation");
  if (step instanceof HTMLElement) {
    select(steps.indexOf(step));
    if (button?.matches(".derive")) setPanel(step, button, !isExpanded(button));
  }
  if (button && derivation instanceof HTMLElement) toggleFold(derivation, button);
  if (button?.dataset.do) actions[button.dataset.do]();
  // A touch screen cannot point, so a tap shows the pop-up and does not leave for the foot of the page.
  if (event.target.closest(".rule, .alias")) {
    event.preventDefault();
    explain(event);
  }
});

document.addEventListener("mouseover", explain);
document.addEventListener("focusin", explain);
