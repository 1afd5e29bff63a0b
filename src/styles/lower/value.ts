import { calc } from "@csstools/css-calc";
import { memoize } from "../../core/bounded-cache.js";
import { parseColor, printColor } from "../css/colors.js";
import { enforceCssLength } from "../css/limits.js";
import { callReplacerOf, replacerOf, splitList } from "../css/syntax.js";

export const ROOT_FONT_SIZE = 16;

const replaceLengths = replacerOf(
  /(?<![\w#.])(?<![a-z_]-)(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?(?:rem|[dsl]v[wh]|px)\b/,
);
const replaceAlphaHex = replacerOf(/#(?:[\da-f]{8}|[\da-f]{4})(?![\w-])/);
const replaceMath = callReplacerOf(/calc|min|max|clamp|round|mod|rem|abs|sign|pow|sqrt|hypot/);
export const replaceColors = callReplacerOf(
  /rgba?|hsla?|hwb|(?:ok)?l(?:ab|ch)|color(?:-mix)?|contrast-color|alpha/,
);
const replaceGradients = callReplacerOf(/(?:repeating-)?(?:linear|radial|conic)-gradient/);

const INTERPOLATION = / ?\bin [\w-]+(?: \w+ hue)?/;
const ENDLESS = "9999px";

function lowerLength(length: string): string {
  const amount = Number.parseFloat(length);
  if (/rem$/i.test(length)) return `${Number((amount * ROOT_FONT_SIZE).toFixed(4))}px`;
  if (/px$/i.test(length)) return amount > 1e30 ? ENDLESS : length;
  return length.replace(/[dsl](v[wh])$/i, "$1");
}

/** For a document whose root has another font size than 16px. */
export function scaleRems(value: string, scale: number): string {
  if (scale === 1) return value;
  return replaceLengths(value, (length) =>
    /rem$/i.test(length) ? `${Number.parseFloat(length) * scale}rem` : length,
  );
}

const PRECISION = 7;
const PRODUCT = /^(\d{1,4}(?:\.\d{1,4})?)(px|) ([*/]) ([1-9]\d{0,3}(?:\.\d{1,4})?|0\.[1-9]\d{0,3})$/;

/** Tailwind's spacing and line heights, such as `4px * 2.5`. They spare a first email the start-up of the general solver. */
function solveProduct(args: string): string | undefined {
  const [, left, unit, operator, right] = PRODUCT.exec(args) ?? [];
  if (left === undefined) return undefined;
  const result = operator === "*" ? Number(left) * Number(right) : Number(left) / Number(right);
  return result < 0.001 ? undefined : `${Number(result.toFixed(PRECISION))}${unit}`;
}

function lowerMath(name: string, args: string): string {
  enforceCssLength(args);
  const product = name === "calc" && solveProduct(args);
  if (product) return product;
  const solved = calc(`${name}(${args})`, { precision: PRECISION });
  const endless = /^calc\((-?)infinity \* 1px\)$/.exec(solved);
  return endless ? endless[1] + ENDLESS : solved.replace(/^-0(?![\d.])/, "0");
}

function lowerColor(name: string, args: string): string {
  const color = parseColor(`${name}(${args})`);
  if (color) return printColor(color);
  // Tailwind mixes every shadow's colour with nothing, even at full strength.
  return /^in \w+, ?currentcolor 100%, ?transparent$/i.test(args) ? "currentcolor" : `${name}(${args})`;
}

/** Whether a lowered value still has a colour that mail clients cannot read, such as one mixed from inherited text. */
export function hasUnsolvedColor(value: string): boolean {
  let found = false;
  if (value.includes("(")) {
    replaceColors(value, (name, args) => {
      found ||= !/^(?:rgb|hsl)/.test(name) || /^\s*from\b/i.test(args);
      return "";
    });
  }
  return found;
}

function lowerGradient(name: string, args: string): string {
  const [first = "", ...stops] = splitList(args, ",");
  return `${name}(${[first.replace(INTERPOLATION, "").trim(), ...stops].filter(Boolean).join(",")})`;
}

const lower = memoize(2000, (value) => {
  const plain = replaceAlphaHex(replaceLengths(value, lowerLength), (hex) => printColor(parseColor(hex)!));
  if (!plain.includes("(")) return plain;
  return replaceGradients(replaceMath(replaceColors(plain, lowerColor), lowerMath), lowerGradient);
});

const MAY_CHANGE = /[(#]|rem|[dsl]v[wh]|\de/i;

/** Rewrites a value that has no `var()` left: px for rem, solved arithmetic, and sRGB colours. */
export function lowerValue(value: string): string {
  // Internet Explorer's filters, which old templates still hold, put the alpha first in a colour.
  return !MAY_CHANGE.test(value) || value.startsWith("progid:") ? value : lower(value);
}
