/** The languages and the samples, which `gather.js` finds when the page is built. */

export interface Catalogue {
  /** The default first. */
  languages: string[];
  /** Each is the part of a link after `#`, in fields. */
  samples: { name: string; fields: Record<string, string> }[];
  /** The words that start a declaration in a rule file. */
  keywords: string[];
}

declare const CATALOGUE: Catalogue;

export const catalogue = CATALOGUE;

/** A language's first sample program, if it has one. */
export function example(lang: string): string {
  return catalogue.samples.find(({ fields }) => fields.lang === lang)?.fields.program ?? "";
}

export function linkOf(fields: Record<string, string>): string {
  return (
    "#" +
    Object.entries(fields)
      .map((pair) => pair.map(encodeURIComponent).join("="))
      .join("&")
  );
}
