import { BoundedCache } from "../../core/bounded-cache.js";
import { detach } from "../../core/detach.js";
import { intern } from "../../core/intern.js";
import { DEFAULT_STYLE_ATTRIBUTE, LAYOUT_ATTRIBUTE, LAYOUT_TABLE } from "../markers.js";
import { readTag, type WrittenTag } from "./attributes.js";
import { decodeAttribute, requote } from "./entities.js";
import { LONGEST_CACHED, styledTagOf, type StyledTag } from "./styled-tag.js";
import { kindOf, SIZED_ELEMENT, type TagKind } from "./tag-kinds.js";

/** All that a start tag says. Tags that differ only in the value of their `urlAttribute` share one. */
export interface StartTag {
  /** In lower case. */
  readonly name: string;
  readonly kind: TagKind;
  /** Decoded, by their names in lower case. */
  readonly attributes: ReadonlyMap<string, string>;
  readonly styled: StyledTag;
  /** The attribute whose value each element keeps for itself: a link's `href`, or an image's `src`. */
  readonly urlAttribute: string | undefined;
  /** The other attributes that hold URLs. */
  readonly urls: readonly (readonly [name: string, value: string])[];
  /** `<name`, as it was spelt. */
  readonly opening: string;
  /** The attributes that pass through unchanged. */
  readonly fixed: string;
  readonly selfClosing: boolean;
  readonly closing: string;
  /** The tag as it was written, without the value of `urlAttribute`. */
  readonly text: string;
  /** The tags that recently came after this one. */
  readonly nextTags: StartTag[];
  /**
   * Recently printed forms of this tag, one for each `class` and `style` that it got. Of a tag with URLs, `rest` is only
   * what follows them, as they change with every email.
   */
  readonly printed: { readonly styling: string; readonly rest: string }[];
}

const URL_ATTRIBUTE = /^(?:href|xlink:href|src|srcset|background|poster|action|formaction)$/;
const MOST_NEXT_TAGS = 4;
const NO_URLS: StartTag["urls"] = [];

const tags = new BoundedCache<string, StartTag>(2000);

function isStyling(tagName: string, attribute: string): boolean {
  if (attribute === "width" || attribute === "height") return SIZED_ELEMENT.test(tagName);
  return attribute === "class" || attribute === "style" || attribute === DEFAULT_STYLE_ATTRIBUTE;
}

const LAYOUT_ATTRIBUTES = Object.entries(LAYOUT_TABLE).map(([name, value]) => ({
  name,
  value: String(value),
}));

/** A layout table's attributes reach the scanner as one short mark, as React is slow to write many. */
const withLayoutAttributes = ({ attributes }: WrittenTag): { name: string; value: string }[] =>
  attributes.flatMap((attribute) => (attribute.name === LAYOUT_ATTRIBUTE ? LAYOUT_ATTRIBUTES : attribute));

function toStartTag(text: string, written: WrittenTag, urlAttribute: string | undefined): StartTag {
  const name = intern(written.name.toLowerCase());
  const kind = kindOf(name);
  const attributes = new Map<string, string>();
  const urls: [string, string][] = [];
  let fixed = "";
  for (const attribute of withLayoutAttributes(written)) {
    const key = attribute.name.toLowerCase();
    if (attributes.has(key)) continue;
    attributes.set(key, decodeAttribute(attribute.value));
    if (key === urlAttribute) continue;
    if (URL_ATTRIBUTE.test(key)) urls.push([key, attributes.get(key)!]);
    else if (kind.isOffice || !isStyling(name, key))
      fixed += ` ${attribute.name}="${requote(attribute.value)}"`;
  }
  return {
    name,
    kind,
    attributes,
    styled: styledTagOf(name, kind.isOffice ? new Map() : attributes),
    urlAttribute,
    urls: urls.length > 0 ? urls : NO_URLS,
    opening: `<${written.name}`,
    fixed: text.length > LONGEST_CACHED ? fixed : detach(fixed),
    selfClosing: written.selfClosing,
    closing: detach(`</${written.name}>`),
    text,
    nextTags: [],
    printed: [],
  };
}

/** `text` is one whole tag. */
export function startTagOf(text: string): StartTag {
  return tags.get(text) ?? learnTag(text)!;
}

/** A view repeats itself, and comparing with what came next before is several times quicker than hashing. */
export function knownTag(text: string, previous: StartTag | undefined): StartTag | undefined {
  if (previous === undefined) return tags.get(text);
  const { nextTags } = previous;
  for (const next of nextTags) if (next.text === text) return next;
  const tag = tags.get(text);
  if (tag !== undefined && nextTags.unshift(tag) > MOST_NEXT_TAGS) nextTags.pop();
  return tag;
}

/**
 * Gives nothing unless `text` is exactly one tag. With `urlAttribute`, the value of that attribute has been cut
 * out at `offset`, and it gives nothing when what stands there only looks like that attribute.
 */
export function learnTag(text: string, urlAttribute?: string, offset?: number): StartTag | undefined {
  const key = detach(text);
  const written = readTag(key, 0);
  if (written?.length !== key.length) return undefined;
  const found = urlAttribute && written.attributes.find(({ name }) => name.toLowerCase() === urlAttribute);
  if (urlAttribute && (!found || found.offset !== offset)) return undefined;
  const tag = toStartTag(key, written, urlAttribute);
  return key.length > LONGEST_CACHED ? tag : tags.set(key, tag);
}
