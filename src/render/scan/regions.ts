import { MARKERS } from "../markers.js";
import { nestedIn, REVEALED_END, REVEALED_START, toConditional, type Conditional } from "./conditionals.js";
import { Element, mark, type Token } from "./element.js";
import type { OpenElements } from "./open-elements.js";
import type { StartTag } from "./start-tag.js";
import { decodeEntities } from "./entities.js";

/**
 * The stretches of a view that are not elements: a theme's scope, what only some clients or one part get, and the
 * preheader. They nest as React wrote them, even around raw HTML that is not balanced.
 */
export class Regions {
  preheader: string | undefined;
  readonly #elements: OpenElements;
  #open: { name: string; end: () => void }[] = [];
  readonly #conditionals: Conditional[] = [];
  #revealedByComments = 0;

  constructor(elements: OpenElements) {
    this.#elements = elements;
  }

  get innermost(): string | undefined {
    return this.#open.at(-1)?.name;
  }

  get isConditional(): boolean {
    return this.#conditionals.length > 0 || this.#revealedByComments > 0;
  }

  get isInComment(): boolean {
    return this.#conditionals.some(({ isRevealed }) => !isRevealed);
  }

  start(name: string, end: () => void): void {
    this.#open.push({ name, end });
  }

  startMarker({ name, attributes }: StartTag): void {
    const elements = this.#elements;
    if (name === MARKERS.preheader) this.startPreheader(name);
    else if (name === MARKERS.styled) elements.tokens.push(mark("styled", attributes.get("index")));
    else if (name === MARKERS.htmlOnly) this.start(name, this.#switchOff("text"));
    else if (name === MARKERS.textOnly) this.start(name, this.#startDetached("html"));
    else if (name === MARKERS.conditional) {
      const block = toConditional(attributes.get("condition") ?? "", attributes.has("revealed"));
      this.start(name, this.#startConditional(block));
    } else if (name === MARKERS.scope) {
      const outer = elements.scope;
      elements.scope = Number(attributes.get("index")) || 0;
      this.start(name, () => (elements.scope = outer));
    }
  }

  startPreheader(name: string): void {
    const take = this.#takeOut();
    this.start(name, () => {
      const tokens = take();
      // React Email's filler is in an element of its own, after the text.
      const filler =
        name === MARKERS.preheader ? -1 : tokens.findLastIndex((token) => typeof token === "string");
      const isFiller = tokens[filler - 1] instanceof Element && filler > 1;
      const text = tokens.filter(
        (token, index) => typeof token === "string" && !(isFiller && index === filler),
      );
      this.preheader ??= decodeEntities((text as string[]).join(""));
    });
  }

  /** Ends the innermost region of that name, and those inside it. */
  end(name: string): void {
    const index = this.#open.findLastIndex((region) => region.name === name);
    while (index >= 0 && this.#open.length > index) this.#open.pop()!.end();
  }

  endAll(): void {
    while (this.#open.length > 0) this.#open.pop()!.end();
  }

  /** For a conditional comment of raw HTML. Nothing that `read` meets can end a region outside it. */
  within(block: Conditional, read: () => void): void {
    const end = this.#startConditional(block);
    const outer = this.#open;
    this.#open = [];
    read();
    this.endAll();
    this.#open = outer;
    end();
  }

  /** A comment that holds no markup. Inside another comment, it would end that one. */
  addComment(written: string): void {
    const { tokens } = this.#elements;
    const starts = REVEALED_START.exec(written);
    const ends = REVEALED_END.test(written);
    this.#revealedByComments = Math.max(0, this.#revealedByComments + Number(starts !== null) - Number(ends));
    if (starts) tokens.push(mark("markup", this.isInComment ? `<![if ${starts[1]}]>` : written));
    else if (ends) tokens.push(mark("markup", this.isInComment ? "<![endif]>" : written));
    else if (!this.isInComment) tokens.push(mark("comment", written));
  }

  #switchOff(part: "html" | "text"): () => void {
    this.#elements.tokens.push(mark(part === "html" ? "html off" : "text off"));
    return () => this.#elements.tokens.push(mark(part === "html" ? "html on" : "text on"));
  }

  #startDetached(without: "html" | "text"): () => void {
    const switchOn = this.#switchOff(without);
    const detached = this.#elements.openDetached();
    return () => {
      this.#elements.closeDetached(detached);
      switchOn();
    };
  }

  /** Takes what follows out of the document, and gives it back at the end. */
  #takeOut(): () => Token[] {
    const elements = this.#elements;
    const { tokens } = elements;
    const taken = (elements.tokens = []);
    const detached = elements.openDetached();
    return () => {
      elements.closeDetached(detached);
      elements.tokens = tokens;
      return taken;
    };
  }

  #startConditional(written: Conditional): () => void {
    const block = nestedIn(this.#conditionals, written);
    if (block?.start) this.#elements.tokens.push(mark("markup", block.start));
    const leave = block ? (block.isRevealed ? undefined : this.#startDetached("text")) : this.#takeOut();
    this.#conditionals.push(written);
    return () => {
      this.#conditionals.pop();
      leave?.();
      if (block?.end) this.#elements.tokens.push(mark("markup", block.end));
    };
  }
}
