import { enforceCssLimit } from "./limits.js";

const ESCAPE = String.raw`\\[^]`;
const STRING = String.raw`"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\[^])*'`;
// The flag `i` makes these patterns eight times as slow to compile, which a process's first email would wait for.
const BARE_URL = String.raw`\b[uU][rR][lL]\(\s*(?:[^"'()\\\s]|\\[^])(?:[^()\\]|\\[^])*\)`;
const COMMENT = String.raw`/\*[^]*?(?:\*/|$)`;

/** The parts of CSS inside which punctuation means nothing. */
const OPAQUE = `${ESCAPE}|${STRING}|${BARE_URL}|${COMMENT}`;
const PUNCTUATION = new RegExp(`${OPAQUE}|[()[\\]{},;"'\\\\]|\\s+`, "g");

/** V8 compiles a pattern when it is first used. With this test, most processes never need the large ones below. */
const mayHoldOpaque = (css: string): boolean => /["'\\]|\/\*|[uU][rR][lL]\(/.test(css);

/** Makes a function that replaces `pattern` everywhere but in strings, URLs and comments. */
export function replacerOf(pattern: RegExp): (css: string, replace: (match: string) => string) => string {
  const search = new RegExp(`(${OPAQUE})|${pattern.source}`, "gi");
  const plain = new RegExp(pattern.source, "gi");
  return (css, replace) => {
    if (!mayHoldOpaque(css)) return css.replace(plain, (match) => replace(match));
    return css.search(plain) < 0
      ? css
      : css.replace(search, (match, opaque?: string) => opaque ?? replace(match));
  };
}

const BRACES = new RegExp(`(${OPAQUE})|\\{\\{\\{[\\w .|-]+\\}\\}\\}|\\{\\{[\\w .|-]+\\}\\}|\\}`, "g");

/** Outlook.com and the Outlook apps drop the CSS that follows `}}`. A merge tag's braces are gone before they see it. */
export function separateBraces(css: string): string {
  if (!css.includes("}}")) return css;
  return css.replace(BRACES, (match, opaque: string | undefined, at: number) => {
    if (opaque && !opaque.includes("{{")) return opaque.replaceAll("}}", "}\\7d ");
    return match.endsWith("}") && css[at + match.length] === "}" ? `${match} ` : match;
  });
}

/** Splits at each separator that is outside brackets and strings. A space stands for any white space. */
export function splitList(css: string, separator: "," | ";" | " "): string[] {
  if (!/["'([\\/]/.test(css)) {
    return css.split(separator === " " ? /\s+/ : separator).map((part) => part.trim());
  }
  const parts: string[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: token, index } of css.matchAll(PUNCTUATION)) {
    if (token === "(" || token === "[") depth++;
    else if (token === ")" || token === "]") depth = Math.max(0, depth - 1);
    else if (depth === 0 && (token.trim() || " ") === separator) {
      parts.push(css.slice(start, index).trim());
      start = index + token.length;
    }
  }
  parts.push(css.slice(start).trim());
  return parts;
}

/** Whether a value ends where it seems to, so that it cannot swallow or end the CSS around it. */
export function isSelfContained(value: string): boolean {
  if (!/["'()[\]{};\\]|\/\*/.test(value)) return true;
  let [depth, deepest] = [0, 0];
  for (const [token] of value.matchAll(PUNCTUATION)) {
    if (token === "(" || token === "[") deepest = Math.max(deepest, ++depth);
    else if (token === ")" || token === "]") depth--;
    else if (/^["'{};\\]$/.test(token)) return false;
    else if (token.startsWith("/*") && (token.length < 4 || !token.endsWith("*/"))) return false;
    if (depth < 0) return false;
  }
  if (depth === 0) enforceCssLimit("depth", deepest);
  return depth === 0;
}

const NOISE = new RegExp(`${ESCAPE}|${STRING}|${BARE_URL}|((?:${COMMENT}|\\s)+)`, "g");

/** Drops comments, and makes each run of white space one space. */
export function tidy(css: string): string {
  if (!/\/\*|[\t\r\n\f]| {2}/.test(css)) return css.trim();
  return css.replace(NOISE, (match, noise?: string) => (noise === undefined ? match : " ")).trim();
}

function closingIndex(css: string, from: number): number {
  let depth = 1;
  PUNCTUATION.lastIndex = from;
  for (let match; (match = PUNCTUATION.exec(css));) {
    if (match[0] === "(") depth++;
    else if (match[0] === ")" && --depth === 0) {
      PUNCTUATION.lastIndex = 0;
      return match.index;
    }
  }
  return css.length;
}

type CallReplacer = (css: string, replace: (name: string, args: string) => string) => string;

/** Makes a function that replaces the outermost calls of the CSS functions that `names` matches. */
export function callReplacerOf(names: RegExp): CallReplacer {
  const plain = new RegExp(`(?<![\\w-])(${names.source})\\(`, "gi");
  const search = new RegExp(`${OPAQUE}|${plain.source}`, "gi");
  return (css, replace) => {
    if (css.search(plain) < 0) return css;
    let result = "";
    let done = 0;
    for (const { 0: opening, 1: name, index } of css.matchAll(mayHoldOpaque(css) ? search : plain)) {
      if (name === undefined || index < done) continue;
      const end = closingIndex(css, index + opening.length);
      result += css.slice(done, index) + replace(name.toLowerCase(), css.slice(index + opening.length, end));
      done = end + 1;
    }
    return result + css.slice(done);
  };
}
