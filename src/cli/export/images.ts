import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { detectMimeType } from "nodemailer/lib/mime-funcs";
import type { EmailApp } from "../../app/email-app.js";
import type { Attachment } from "../../core/message.js";
import { escapeHtml } from "../../render/scan/entities.js";
import type { ShownAttachment } from "../../server/admin/protocol.js";
import { decodePath, replaceLocalImages } from "../../server/admin/static-files.js";
import type { Sides } from "../diff/types.js";
import { safeName, safePath } from "./file-names.js";
import type { Image, Outcome, PageVersion, Version } from "./types.js";

export const hashOf = (content: string | Uint8Array): string =>
  createHash("sha256").update(content).digest("hex").slice(0, 16);

/** Keeps one copy of each image, as a layout puts the same logo in every email. */
export class ImageStore {
  readonly #contents = new Map<string, Image["content"]>();

  contentOf(bytes: Buffer, filename: string, contentType = detectMimeType(filename)): Image["content"] {
    const cid = hashOf(bytes);
    const key = `${cid} ${filename}`;
    if (!this.#contents.has(key))
      this.#contents.set(key, {
        cid,
        filename,
        contentType,
        bytes: bytes.length,
        base64: bytes.toString("base64"),
      });
    return this.#contents.get(key)!;
  }

  /** The files of the app's `static` folders that `html` shows. */
  staticImages(html: string, app: EmailApp): Image[] {
    const found = new Map<string, Image>();
    replaceLocalImages(html, app, ({ url, path, file }) => {
      const name = decodePath(path);
      if (!found.has(url)) {
        const content = this.contentOf(readFileSync(file), posix.basename(name));
        found.set(url, { url, file: posix.join("static", name), content });
      }
      return url;
    });
    return [...found.values()];
  }

  /** Gives nothing for an attachment that `html` does not show. */
  embeddedImage(
    html: string,
    id: string,
    { cid, filename, contentType, content: bytes }: Attachment,
  ): Image | undefined {
    if (cid === undefined) return undefined;
    const url = [escapeHtml(cid), encodeURIComponent(cid)]
      .map((name) => `cid:${name}`)
      .find((each) => html.includes(each));
    if (url === undefined) return undefined;
    const content = this.contentOf(bytes, filename, contentType);
    // Two examples may embed different images under one name.
    const { name, ext } = posix.parse(safeName(filename));
    return { url, file: `${safePath(id)}/${name}-${content.cid.slice(0, 8)}${ext}`, content };
  }
}

/** Replaces whole URLs in attributes and in `url()`. */
export function replaceUrls(html: string, replacements: ReadonlyMap<string, string>): string {
  if (replacements.size === 0) return html;
  const urls = [...replacements.keys()].map((url) => url.replace(/[^\w-]/g, "\\$&"));
  const pattern = new RegExp(`(?<=["'(,;]\\s?)(?:${urls.join("|")})(?=["')\\s,&#])`, "g");
  return html.replace(pattern, (url) => replacements.get(url)!);
}

/** The HTML with each local image named by its content, wherever the image is kept. */
export function withHashedImages({ html, images }: Version): string {
  return replaceUrls(html, new Map(images.map(({ url, content }) => [url, `cid:${content.cid}`])));
}

/** Gathers the images of the emails on one page, so that the page holds each once. */
export class PageImages {
  readonly #images = new Map<string, ShownAttachment>();

  show({ email, error }: Outcome): Outcome<PageVersion> {
    if (!email) return { error };
    const { images, ...rest } = email;
    for (const { content } of images) this.#images.set(content.cid, content);
    return { email: { ...rest, html: withHashedImages(email) } };
  }

  showSides({ before, after }: Sides): Sides<Outcome<PageVersion>> {
    return { before: before && this.show(before), after: after && this.show(after) };
  }

  get all(): ShownAttachment[] {
    return [...this.#images.values()];
  }
}
