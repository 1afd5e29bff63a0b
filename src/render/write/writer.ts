import { detach } from "../../core/detach.js";
import { changeContext, withOuterUtilities, type StyleContext } from "../../styles/cascade/context.js";
import type { StyleSet } from "../../styles/cascade/style-set.js";
import type { TextWriter } from "../text/text-writer.js";
import { Element, type Mark, type Token } from "../scan/element.js";
import type { Formatter } from "./formatter.js";
import type { Look, LookFinder, LookNotes } from "./look.js";
import { hiddenFromOutlook } from "./outlook-attributes.js";
import { OutlookRepairs } from "./outlook-repairs.js";
import type { StartTag } from "../scan/start-tag.js";
import { LONGEST_CACHED } from "../scan/styled-tag.js";
import type { UrlResolver } from "./urls.js";

/** One tag can have several stylings in one email, as the rows of a striped table do. */
const MOST_STYLINGS = 4;

function printRest(start: StartTag, styling: string, hasUrls: boolean): string {
  const { printed } = start;
  for (const known of printed) if (known.styling === styling) return known.rest;
  const joined = (hasUrls ? "" : start.opening) + start.fixed + styling + (start.selfClosing ? "/>" : ">");
  if (start.text.length > LONGEST_CACHED) return joined;
  const rest = detach(joined);
  if (printed.unshift({ styling, rest }) > MOST_STYLINGS) printed.pop();
  return rest;
}

/** Writes the tokens of a document as mail-safe HTML, and hands them to the text writer on the way. */
export class Writer {
  readonly notes = new Set<LookNotes>();
  /** The context in which each component that used its own style turned out to stand, by its number. */
  readonly componentContexts = new Map<number, StyleContext>();
  readonly #finder: LookFinder;
  readonly #urls: UrlResolver;
  /** The CSS of the email as a whole, and then that of each `<Tailwind>`. */
  readonly #scopes: readonly StyleSet[];
  readonly #formatter: Formatter | undefined;
  #hiddenBy: Element | undefined;
  #htmlOff = 0;
  #textOff = 0;
  /** The address of the link whose tag was printed last. */
  #url: string | undefined;
  /** The same without `linkParams`. */
  #plainUrl: string | undefined;

  constructor(finder: LookFinder, urls: UrlResolver, scopes: readonly StyleSet[], formatter?: Formatter) {
    this.#finder = finder;
    this.#urls = urls;
    this.#scopes = scopes;
    this.#formatter = formatter;
  }

  /** Works out the element's look. `outer` is the context inside its parent, whose scope is `outerScope`. */
  style(element: Element, outer: StyleContext, outerScope: number): Look {
    const context =
      element.scope === outerScope
        ? outer
        : changeContext(outer, { styles: this.#scopes[element.scope] ?? outer.styles });
    const look = this.#finder.lookOf(element, context);
    element.inline = look.inline;
    element.inner = look.innerContext === undefined ? context : look.innerContext(context);
    if (look.notes !== undefined && this.#htmlOff === 0) this.notes.add(look.notes);
    return look;
  }

  startTag({ start, url }: Element, look: Look): string {
    let styling = look.withUrls === undefined ? look.attributes : look.withUrls(this.#urls.resolveCss);
    if (this.#hiddenBy !== undefined && start.name === "table") styling = hiddenFromOutlook(styling);
    const hasUrls = url !== undefined || start.urls.length > 0;
    const rest = printRest(start, styling, hasUrls);
    this.#url = undefined;
    return hasUrls ? this.#withUrls(start, url) + rest : rest;
  }

  #withUrls(start: StartTag, url: string | undefined): string {
    let html = start.opening;
    const resolved = url === undefined ? undefined : this.#urls.resolveWritten(url);
    if (resolved !== undefined)
      html += start.urlAttribute === "href" ? this.#href(start, resolved) : ` src="${resolved}"`;
    for (const [name, value] of start.urls) {
      const attribute = this.#urls.printAttribute(name, value);
      html +=
        name === "href" && attribute ? this.#href(start, attribute.slice(' href="'.length, -1)) : attribute;
    }
    return html;
  }

  #href({ name, kind }: StartTag, url: string): string {
    this.#plainUrl = url;
    this.#url = name === "a" || name === "area" || kind.isOffice ? this.#urls.withParams(url) : url;
    return ` href="${this.#url}"`;
  }

  /** `root` is the element that holds the tokens. `style` has been called for it. */
  write(tokens: readonly Token[], root: Element, text: TextWriter | undefined): string {
    const formatter = this.#formatter;
    const outer: Element[] = [];
    const looks: Look[] = [];
    const repairs = new OutlookRepairs();
    let current = root;
    let html = "";
    for (const token of tokens) {
      if (typeof token === "string") {
        if (this.#htmlOff === 0) {
          const written = formatter === undefined ? token : formatter.text(token);
          html += repairs.keepsLines ? repairs.withLineBreaks(written, current) : written;
        }
        if (this.#textOff === 0) text?.text(token);
      } else if (token === current) {
        const look = looks.pop()!;
        if (this.#htmlOff === 0) {
          if (formatter !== undefined) html += formatter.beforeEnd(current, look.layout);
          if (current.written === "both") html += current.start.closing;
        }
        text?.close(current, look.layout);
        if (look.outlookNeeds !== undefined) repairs.close();
        if (this.#hiddenBy === current) this.#hiddenBy = undefined;
        current = outer.pop()!;
      } else if (token instanceof Element) {
        const look = this.style(token, current.inner!, current.scope);
        if (look.forSiblings !== undefined) {
          current.inner = changeContext(current.inner!, {
            outerUtilities: withOuterUtilities(current.inner!, look.forSiblings),
          });
        }
        // An element that the source leaves out, as it may `<tbody>`, is written only to carry a style.
        if (token.written === "neither" && look.attributes !== "") token.written = "both";
        const tag = this.startTag(token, look);
        if (this.#htmlOff === 0) {
          if (formatter !== undefined) html += formatter.beforeStart(token, look.layout);
          if (token.written !== "neither") {
            token.tagStart = html.length;
            html += tag;
            token.tagEnd = html.length;
          }
        }
        if (look.outlookNeeds !== undefined) repairs.open(token, look.outlookNeeds);
        if (this.#textOff === 0) text?.open(token, look.layout, this.#url, this.#plainUrl);
        if (look.isHiddenInOutlook) this.#hiddenBy ??= token;
        outer.push(current);
        looks.push(look);
        current = token;
      } else html += this.#mark(token, current);
    }
    return repairs.apply(html);
  }

  #mark({ kind, html }: Mark, parent: Element): string {
    if (kind === "styled") this.componentContexts.set(Number(html), parent.inner!);
    else if (kind === "html off") this.#htmlOff++;
    else if (kind === "html on") this.#htmlOff--;
    else if (kind === "text off") this.#textOff++;
    else if (kind === "text on") this.#textOff--;
    else if (this.#htmlOff === 0) return this.#formatter ? this.#formatter.mark(kind, html) : html;
    return "";
  }
}
