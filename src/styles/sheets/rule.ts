import { ALWAYS, both, condition, type Condition } from "../lower/conditions.js";
import { isVariable, type Declaration, type SourceDeclaration } from "../css/declarations.js";
import { isDecidedByTag } from "../css/match.js";
import {
  isState,
  parseSelector,
  partsOf,
  printCompounds,
  printParts,
  specificityOf,
  type Complex,
  type Part,
} from "../css/selector.js";

/**
 * `utility`: a Tailwind class. `tailwind`: other CSS that Tailwind compiled. `linked`: a plain stylesheet.
 * `embedded`: a `<style>` element. `defaults`: a component's own. `attribute`: the `style` attribute.
 */
export type RuleOrigin = "utility" | "tailwind" | "linked" | "embedded" | "defaults" | "attribute";

export interface RuleBody {
  readonly declarations: readonly Declaration[];
  readonly variables: readonly Declaration[];
  readonly important: boolean;
  readonly origin: RuleOrigin;
  readonly layer?: { readonly name: string; readonly index: number };
}

/** One selector under one condition, whose declarations are all important or all not. */
export interface Rule extends RuleBody {
  /** What an element must match. */
  readonly compounds: Complex;
  /** The whole selector, with safe class names. */
  readonly selector: string;
  readonly specificity: number;
  /** Its place in its own sheet. */
  readonly order: number;
  readonly condition: Condition;
  /** The specificity that `condition` and `pseudoElement` add to a generated class. */
  readonly conditionSpecificity: number;
  readonly pseudoElement: string;
  /** The start tag alone says whether it matches. */
  readonly decidedByTag: boolean;
  /** The head may keep its own selector: every client reads that, and its declarations mean the same on every element. */
  readonly keepsSelector: boolean;
  /** It aims at markup that a mail client adds. */
  readonly clientHook: boolean;
}

const CLIENT_HOOK = new RegExp(
  [
    String.raw`\[(?:data-ogs[cb]|data-outlook-cycle|owa|x-apple-|class[\^*]=["']?x_|style\*=)`,
    String.raw`#(?:outlook|MessageViewBody|MessageWebViewDiv)(?![\w-])`,
    String.raw`\.(?:ExternalClass|ReadMsgBody|Mso[A-Z]\w+|moz-text-html|yshortcuts|im|ii|a6S|aBn)(?![\w-])`,
    String.raw`(?:^|[\s>(])(?:u|meta)\s*[+~]`,
  ].join("|"),
);
/** Whether a condition holds only once a mail client has added its own markup. */
export const asksForClient = ({ context, states }: Condition): boolean =>
  CLIENT_HOOK.test(context + states.join(""));

const DEPENDS_ON_ELEMENT =
  /var\(|light-dark\(|currentcolor|\b(?:inline|block)-(?:start|end)\b|-inline\b|\b(?:start|end)\b/i;

const isPseudoElement = (part: Part): boolean => part.kind === "pseudo-element";
const isPlain = (part: Part): boolean => /^(?:tag|class|state|pseudo-element)$/.test(part.kind);

/** Gives nothing for a selector that is not valid. */
export function toRule(text: string, outer: Condition, body: RuleBody, order: number): Rule | undefined {
  const parsed = parseSelector(text);
  if (!parsed) return undefined;
  const { compounds, specificity } = parsed;
  const subject = compounds.at(-1)!;
  // Nothing stands inside or beside a pseudo-element.
  if (partsOf(compounds.slice(0, -1)).some(isPseudoElement)) return undefined;
  const clientHook = CLIENT_HOOK.test(text);

  // Only the part of the selector from the first compound with a state onward is left for the client.
  const first = clientHook ? 0 : compounds.findIndex((compound) => compound.parts.some(isState));
  const before = first < 0 ? [] : compounds.slice(first, -1);
  const split = subject.parts.findIndex(isPseudoElement);
  const states = (split < 0 ? subject.parts : subject.parts.slice(0, split)).filter(isState);
  const pseudoElement =
    split < 0 ? [] : subject.parts.slice(split).filter((part) => isPseudoElement(part) || isState(part));
  const own = condition({
    context: before.length > 0 ? printCompounds(before) + subject.combinator : "",
    states: states.map((part) => part.text),
  });

  const matched = clientHook ? [subject] : compounds;
  return {
    compounds: matched,
    selector: printCompounds(compounds),
    specificity,
    order,
    condition: both(outer, own)!,
    conditionSpecificity: specificityOf([...partsOf(before), ...states, ...pseudoElement]),
    pseudoElement: printParts(pseudoElement),
    decidedByTag: isDecidedByTag(matched),
    keepsSelector:
      body.origin !== "utility" &&
      !clientHook &&
      outer.atRules.length === 0 &&
      specificity === specificityOf(partsOf(compounds)) &&
      compounds.every(({ combinator, parts }) => combinator.trim() === "" && parts.every(isPlain)) &&
      !body.declarations.some(({ property, value }) => DEPENDS_ON_ELEMENT.test(`${property}:${value}`)),
    clientHook,
    // V8 gives each object that begins as a spread a layout of its own, and matching reads every rule for every element.
    ...body,
  };
}

/** A block's normal declarations, and then its important ones. Gives no body for a kind that the block lacks. */
export function bodiesOf(
  all: readonly SourceDeclaration[],
  origin: RuleOrigin,
  layer?: RuleBody["layer"],
): RuleBody[] {
  return [false, true].flatMap((important) => {
    const chosen = all.filter((declaration) => declaration.important === important);
    const declarations = chosen.filter((declaration) => !isVariable(declaration));
    return chosen.length === 0
      ? []
      : { declarations, variables: chosen.filter(isVariable), important, origin, layer };
  });
}

/** The rules that declarations on the element itself amount to. */
export function rulesOfAttribute(
  all: readonly SourceDeclaration[],
  origin: "attribute" | "defaults",
): Rule[] {
  return bodiesOf(all, origin).map((body) => ({
    ...body,
    compounds: [],
    selector: "style",
    specificity: 0,
    order: 0,
    condition: ALWAYS,
    conditionSpecificity: 0,
    pseudoElement: "",
    decidedByTag: true,
    keepsSelector: false,
    clientHook: false,
  }));
}

/** Every class that a rule's selector names. */
export function classesIn(compounds: Complex): string[] {
  return partsOf(compounds).flatMap((part) => {
    if (part.kind === "class") return part.name;
    if (part.kind === "is" || part.kind === "not") return part.options.flatMap(classesIn);
    if (part.kind === "position") return part.among?.flatMap(classesIn) ?? [];
    return part.kind === "state" || part.kind === "structure"
      ? (part.text.match(/(?<=\.)[\w-]+/g) ?? [])
      : [];
  });
}
