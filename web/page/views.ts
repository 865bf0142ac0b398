/** The views, and the command line's flags that each one takes. */

export const VIEWS = {
  trace: { format: "html", flags: ["brief", "unfold", "judgment", "block"] },
  tree: { format: "html", flags: ["unfold", "step", "judgment", "block"] },
  type: { format: "html", flags: ["unfold"] },
  compare: { format: "html", flags: ["unfold", "block"] },
  diagram: { format: "svg", flags: ["live", "step", "judgment", "max-boxes"] },
  graph: { format: "svg", flags: ["unfold", "judgment", "block", "max-nodes"] },
  rules: { format: "html", flags: ["judgment"] },
  check: { format: "text", flags: ["require-value", "judgment"] },
} as const satisfies Record<string, { format: string; flags: Flag[] }>;

/** What `compare` varies if no option has several values, as on the command line. */
export const COMPARED = { option: "strategy", values: ["value", "name"] };

export type View = keyof typeof VIEWS;

export const FLAGS = {
  brief: { kind: "switch", help: "Leave out bookkeeping steps" },
  unfold: { kind: "switch", help: "Use no short names" },
  live: { kind: "switch", help: "Leave out what cannot be reached" },
  "require-value": { kind: "switch", help: "The work must reach a value" },
  step: { kind: "number", help: "Show this small step" },
  judgment: { kind: "name", help: "Another of the language's judgments" },
  block: { kind: "name", help: "One block of an Elsa file" },
  "max-boxes": { kind: "number", help: "Boxes; 0 lifts a limit" },
  "max-nodes": { kind: "number", help: "Terms; 0 lifts a limit" },
  "max-steps": { kind: "number", help: "Steps; 0 also lifts time and output" },
  "max-seconds": { kind: "number", help: "Time for one run" },
  "max-depth": { kind: "number", help: "Levels of recursion" },
  "max-size": { kind: "number", help: "Nodes in one term" },
  "max-digits": { kind: "number", help: "Digits in one number" },
  "max-memory": { kind: "number", help: "Memory, in MiB" },
  "max-output": { kind: "number", help: "Output, in MiB" },
} as const;

export type Flag = keyof typeof FLAGS;

const LIMITS: Flag[] = ["max-steps", "max-seconds", "max-depth", "max-size", "max-digits", "max-memory", "max-output"];

/** These mean something else in each view. Any other flag stays set in a view that has no use for it. */
export const OF_ONE_VIEW: Flag[] = ["step", "judgment"];

export function isView(name: string): name is View {
  return Object.hasOwn(VIEWS, name);
}

export function isFlag(name: string): name is Flag {
  return Object.hasOwn(FLAGS, name);
}

export function flagsOf(view: View): Flag[] {
  return [...VIEWS[view].flags, ...LIMITS];
}

/** Why a flag cannot have this value, if it cannot. */
export function objection(flag: Flag, value: string): string | undefined {
  const { kind } = FLAGS[flag];
  if (kind === "switch" && value !== "on") return `${flag} is either \`on\` or left out`;
  // Nine digits fit the 32 bits that WebAssembly counts in.
  if (kind === "number" && !/^\d{1,9}$/.test(value)) return `${flag} takes a whole number of at most nine digits`;
  return undefined;
}
