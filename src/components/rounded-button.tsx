import { createElement, type CSSProperties, type ReactElement, type ReactNode } from "react";
import { useStyledMarkup } from "../render/react/primitives.js";
import { flattenColor, parseColor, printColor, type Rgba, WHITE } from "../styles/css/colors.js";
import { splitList } from "../styles/css/syntax.js";
import { type ButtonProps, LINK_CSS, linkDefaults, paddedLink } from "./button.js";
import { DEFAULT_FONT_SIZE, paddingOf, sidesInPixels, toPixels } from "./lengths.js";
import { NotOutlook, Outlook, VML_NAMESPACE } from "./outlook.js";
import { memoize } from "./style-parts.js";
import { textOf } from "./text-of.js";

/** The props of `RoundedButton`. */
export type RoundedButtonProps = Readonly<
  ButtonProps & {
    /** The shape's size in Outlook for Windows, in px. Default: estimated from the label and the padding. */
    width?: number;
    height?: number;
  }
>;

const DEFAULTS = { background: "#111827", color: "#ffffff", borderRadius: "6px", padding: "12px 20px" };
const LINK = linkDefaults(
  `${LINK_CSS};background:${DEFAULTS.background};color:${DEFAULTS.color};border-radius:${DEFAULTS.borderRadius};padding:${DEFAULTS.padding}`,
);

const withDefaults = memoize((own: CSSProperties) => Object.freeze({ ...DEFAULTS, ...own }));

// Generous, as Outlook cuts off a label that wraps.
const EMS = { letter: 0.62, capital: 0.85, fullWidth: 1.1 };
const FULL_WIDTH_LETTER = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Extended_Pictographic}]/u;
/** For a label that is a component, whose text is not known until it renders. */
const UNKNOWN_LABEL_EMS = 10;

function emsOf(label: ReactNode, isUpperCase: boolean): number {
  let ems = 0;
  for (const letter of isUpperCase ? textOf(label).toUpperCase() : textOf(label)) {
    if (FULL_WIDTH_LETTER.test(letter)) ems += EMS.fullWidth;
    else ems += letter === letter.toLowerCase() ? EMS.letter : EMS.capital;
  }
  return ems || UNKNOWN_LABEL_EMS;
}

/** The first colour in a value, which may be a shorthand or a gradient. */
function firstColor(value: string): Rgba | undefined {
  for (const part of splitList(value, ",").flatMap((layer) => splitList(layer, " "))) {
    const stops = /^[\w-]+-gradient\((.*)\)$/s.exec(part)?.[1];
    const color = stops === undefined ? parseColor(part) : firstColor(stops);
    if (color) return color;
  }
  return undefined;
}

/** VML takes a solid colour by itself, and none of CSS's colour functions. */
function colorIn(value: string | number | undefined): string | undefined {
  const color = firstColor(String(value ?? ""));
  return color && color[3] > 0 ? printColor(flattenColor(color, WHITE)) : undefined;
}

function outlineOf(own: CSSProperties): Record<string, string | undefined> {
  const weight = parseFloat(String(own.borderWidth ?? own.border));
  if (!(weight > 0)) return { stroked: "f" };
  return {
    strokecolor: colorIn(own.borderColor ?? own.border) ?? colorIn(own.color),
    strokeweight: `${weight}px`,
  };
}

function shapeOf(
  own: CSSProperties,
  { children, href }: ButtonProps,
  { width, height }: Pick<RoundedButtonProps, "width" | "height">,
): object {
  const padding = sidesInPixels(paddingOf(own));
  const fontSize = toPixels(own.fontSize) ?? DEFAULT_FONT_SIZE;
  const label = emsOf(children, own.textTransform === "uppercase") * fontSize;
  const size = {
    width: Math.ceil(width ?? toPixels(own.width) ?? label + padding.left + padding.right),
    height: Math.ceil(height ?? toPixels(own.height) ?? fontSize * 1.2 + padding.top + padding.bottom),
  };
  const radius = String(own.borderRadius).split(" ")[0]!;
  const pixels = toPixels(radius);
  const arc =
    pixels === undefined ? parseFloat(radius) || 0 : (pixels / Math.min(size.width, size.height)) * 100;
  const fill = colorIn(own.backgroundColor ?? own.background);
  return {
    "xmlns:v": VML_NAMESPACE,
    "xmlns:w": "urn:schemas-microsoft-com:office:word",
    href,
    style: { width: size.width, height: size.height, vTextAnchor: "middle" },
    arcsize: `${Math.round(Math.min(arc, 50))}%`,
    ...(fill ? { fillcolor: fill } : { filled: "f" }),
    ...outlineOf(own),
  };
}

function roundedMarkup(
  { width, height, ...props }: RoundedButtonProps,
  own: CSSProperties,
  label: ReactNode,
): ReactElement {
  const { color, fontFamily, fontSize, fontWeight, letterSpacing, textTransform } = own;
  return (
    <>
      <Outlook>
        {createElement(
          "v:roundrect",
          shapeOf(own, props, { width, height }),
          createElement("w:anchorlock"),
          createElement(
            "v:textbox",
            { inset: "0,0,0,0" },
            <center style={{ color, fontFamily, fontSize, fontWeight, letterSpacing, textTransform }}>
              {label}
            </center>,
          ),
        )}
      </Outlook>
      <NotOutlook>{paddedLink(props, own, label, LINK)}</NotOutlook>
    </>
  );
}

/** A button whose corners are round in Outlook for Windows too, which draws it as a VML shape. */
export function RoundedButton(props: RoundedButtonProps): ReactElement {
  return useStyledMarkup(props, (own, label) => roundedMarkup(props, withDefaults(own), label));
}
