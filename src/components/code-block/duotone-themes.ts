// The dark DuoTone themes of PrismJS/prism-themes (MIT) and its contributors, as React Email names and applies them.
import { defineTheme, FONTS } from "./theme.js";

type Palette = Record<
  "background" | "text" | "comment" | "tag" | "selector" | "attribute" | "string",
  string
>;

function duotone({ background, text, comment, tag, selector, attribute, string }: Palette) {
  return defineTheme(
    {
      color: text,
      backgroundColor: background,
      fontFamily: FONTS.duotone,
      fontSize: "14px",
      lineHeight: "1.375",
    },
    `${comment} = comment prolog doctype cdata punctuation; ${tag} = tag operator number; ${text} = property function;
     ${selector} = tag-id selector atrule-id; ${attribute} = attr-name; ${string} = boolean string entity url attr-value
     keyword control directive unit statement regex atrule placeholder variable; ${attribute} bold = important`,
  );
}

/** A dark theme for `<CodeBlock>`, on `#2a2734`. */
export const duotoneDark = /* @__PURE__ */ duotone({
  background: "#2a2734",
  text: "#9a86fd",
  comment: "#6c6783",
  tag: "#e09142",
  selector: "#eeebff",
  attribute: "#c4b9fe",
  string: "#ffcc99",
});
/** A dark theme for `<CodeBlock>`, on `#322d29`. */
export const duotoneEarth = /* @__PURE__ */ duotone({
  background: "#322d29",
  text: "#88786d",
  comment: "#6a5f58",
  tag: "#bfa05a",
  selector: "#fff3eb",
  attribute: "#a48774",
  string: "#fcc440",
});
/** A dark theme for `<CodeBlock>`, on `#2a2d2a`. */
export const duotoneForest = /* @__PURE__ */ duotone({
  background: "#2a2d2a",
  text: "#687d68",
  comment: "#535f53",
  tag: "#a2b34d",
  selector: "#f0fff0",
  attribute: "#b3d6b3",
  string: "#e5fb79",
});
/** A dark theme for `<CodeBlock>`, on `#1d262f`. */
export const duotoneSea = /* @__PURE__ */ duotone({
  background: "#1d262f",
  text: "#57718e",
  comment: "#4a5f78",
  tag: "#0aa370",
  selector: "#ebf4ff",
  attribute: "#7eb6f6",
  string: "#47ebb4",
});
/** A dark theme for `<CodeBlock>`, on `#24242e`. */
export const duotoneSpace = /* @__PURE__ */ duotone({
  background: "#24242e",
  text: "#767693",
  comment: "#5b5b76",
  tag: "#dd672c",
  selector: "#ebebff",
  attribute: "#aaaaca",
  string: "#fe8c52",
});
