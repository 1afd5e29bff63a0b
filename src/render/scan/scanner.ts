import { readTag } from "./attributes.js";
import { knownTag, learnTag, startTagOf, type StartTag } from "./start-tag.js";

export interface ScanHandler {
  /** The end tag that is most likely next, or nothing. */
  readonly expectedEnd: string | undefined;
  /** Whether the content of `<style>` or `<title>` is markup here, as it is in SVG. */
  readonly isForeign: boolean;
  onText(written: string): void;
  /** `url` is the value of the tag's `urlAttribute`, as it was written. */
  onStart(tag: StartTag, url: string | undefined): void;
  /** An element whose content is not markup, whole. */
  onRawText(tag: StartTag, content: string): void;
  onExpectedEnd(): void;
  onEnd(name: string): void;
  /** A comment or a doctype, with its delimiters. */
  onComment(written: string): void;
}

const [SPACE, BANG, SLASH, QUESTION, COLON, LETTER_A, LETTER_I] = [32, 33, 47, 63, 58, 97, 105];
const COMMENT_END = /--!?>/g;
const EMPTY_COMMENT = /<!---?>/y;

const isLetter = (code: number): boolean => (code | 32) >= 97 && (code | 32) <= 122;

/** Where the end tag stands. In a script, one does not count after both `<!--` and `<script>`. */
function endOfRawText(html: string, from: number, name: string): number {
  const turns = new RegExp(`<!(?=--)|-->|</?${name}[\\t\\n\\f\\r />]`, "gi");
  turns.lastIndex = from;
  let escapes = 0;
  for (let turn; (turn = turns.exec(html));) {
    if (turn[0].startsWith("</")) {
      if (escapes < 2) return turn.index;
      escapes = 1;
    } else if (turn[0] === "-->") escapes = 0;
    else if (name === "script") escapes = turn[0] === "<!" ? escapes || 1 : escapes && 2;
  }
  return html.length;
}

/**
 * Splits HTML as the standard's tokenizer does. A start tag that it has met before costs one lookup,
 * where a general tokenizer would read each of its attributes again.
 */
class Scanner {
  readonly #html: string;
  readonly #handler: ScanHandler;
  #previous: StartTag | undefined;

  constructor(html: string, handler: ScanHandler) {
    this.#html = html;
    this.#handler = handler;
  }

  run(): void {
    const html = this.#html;
    const handler = this.#handler;
    for (let at = 0; at < html.length;) {
      const start = html.charCodeAt(at) === 60 ? at : html.indexOf("<", at);
      if (start < 0) return handler.onText(html.slice(at));
      if (start > at) handler.onText(html.slice(at, start));
      const next = html.charCodeAt(start + 1);
      if (next === SLASH) at = this.#endTag(start);
      else if (isLetter(next)) at = this.#startTag(start, next);
      else if (next === BANG || next === QUESTION) at = this.#comment(start);
      else {
        handler.onText("&lt;");
        at = start + 1;
      }
    }
  }

  #startTag(start: number, initial: number): number {
    const html = this.#html;
    let end = html.indexOf(">", start) + 1;
    if (end === 0) return html.length;
    const text = html.slice(start, end);
    // A VML shape, such as Outlook's rounded button, can be a link too.
    const mayLink = text.charCodeAt(2) === (initial === LETTER_A ? SPACE : COLON);
    if (mayLink && this.#tagWithUrl(text, "href", ' href="')) return end;
    if (initial === LETTER_I && text.startsWith("<img ") && this.#tagWithUrl(text, "src", ' src="'))
      return end;

    let tag = knownTag(text, this.#previous) ?? learnTag(text);
    if (!tag) {
      // That `>` is inside an attribute's value.
      end = start + (readTag(html, start)?.length ?? Infinity);
      if (end > html.length) return html.length;
      tag = startTagOf(html.slice(start, end));
    }
    this.#previous = tag;
    if (tag.kind.isRawText && (!this.#handler.isForeign || (tag.name === "style" && !tag.selfClosing))) {
      return this.#rawText(tag, end);
    }
    this.#handler.onStart(tag, tag.urlAttribute === undefined ? undefined : "");
    return end;
  }

  /** URLs differ from one email to the next, and are private, so a tag is known without its URL. */
  #tagWithUrl(text: string, urlAttribute: string, lead: string): boolean {
    const found = text.indexOf(lead);
    const from = found + lead.length;
    const to = found < 0 ? -1 : text.indexOf('"', from);
    if (to < 0) return false;
    const rest = text.slice(0, from) + text.slice(to);
    const tag = knownTag(rest, this.#previous) ?? learnTag(rest, urlAttribute, from);
    if (tag?.urlAttribute === undefined) return false;
    this.#previous = tag;
    this.#handler.onStart(tag, text.slice(from, to));
    return true;
  }

  #rawText(tag: StartTag, from: number): number {
    const html = this.#html;
    const to = endOfRawText(html, from, tag.name);
    this.#handler.onRawText(tag, html.slice(from, to));
    return to === html.length ? to : to + (readTag(html, to)?.length ?? html.length);
  }

  #endTag(start: number): number {
    const html = this.#html;
    const expected = this.#handler.expectedEnd;
    if (expected !== undefined && html.startsWith(expected, start)) {
      this.#handler.onExpectedEnd();
      return start + expected.length;
    }
    if (html[start + 2] === ">") return start + 3;
    if (!isLetter(html.charCodeAt(start + 2))) return this.#comment(start);
    const tag = readTag(html, start);
    if (tag) this.#handler.onEnd(tag.name);
    return start + (tag?.length ?? html.length);
  }

  #comment(start: number): number {
    const html = this.#html;
    // React puts this between any two pieces of text.
    if (html.startsWith("<!-- -->", start)) return start + 8;
    const isProper = html.startsWith("<!--", start);
    let end: number;
    EMPTY_COMMENT.lastIndex = start;
    COMMENT_END.lastIndex = start + 4;
    if (!isProper) end = html.indexOf(">", start) + 1;
    else if (EMPTY_COMMENT.test(html)) end = EMPTY_COMMENT.lastIndex;
    else end = COMMENT_END.test(html) ? COMMENT_END.lastIndex : 0;
    this.#handler.onComment(end > 0 ? html.slice(start, end) : html.slice(start) + (isProper ? "-->" : ">"));
    return end || html.length;
  }
}

export function scan(html: string, handler: ScanHandler): void {
  new Scanner(html, handler).run();
}
