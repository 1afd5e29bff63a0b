import { EmailDocument, describeElement, excerpt } from "../../clients/document.js";
import { openConditionalComments } from "../../clients/conditional-comments.js";
import type { Finding } from "../../checks/index.js";
import { urlsOf } from "../../checks/rules/urls.js";
import { messageOf } from "../../core/errors.js";
import { collect, mapInOrder } from "../../core/map-in-order.js";
import type { FilledOutEmail } from "../../core/message.js";
import { hasSignature } from "../../core/signed-url.js";

const AT_ONCE = 6;
const MOST_REDIRECTS = 10;

/** RFC 2606 keeps these names for examples, so there is nothing to ask. */
const EXAMPLE_HOST = /(?:^|\.)(?:example(?:\.(?:com|net|org))?|test|invalid)$/;

type Answer = { status: number; type: string } | { failure: string } | "skipped";

function mayRequest(url: string): boolean {
  if (!URL.canParse(url) || /\{[{%]|\*\||%%|\$\{/.test(url)) return false;
  const { protocol, hostname } = new URL(url);
  return /^https?:$/.test(protocol) && !EXAMPLE_HOST.test(hostname) && !hasSignature(url);
}

async function request(url: string, method: string, signal: AbortSignal): Promise<Response> {
  const response = await fetch(url, { method, signal, redirect: "manual" });
  await response.body?.cancel();
  return response;
}

/** Follows redirects itself, as one of them may lead to a signed link. */
async function ask(start: string, timeoutMs: number): Promise<Answer> {
  const signal = AbortSignal.timeout(timeoutMs);
  let url = start;
  try {
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      if (!mayRequest(url)) return "skipped";
      let response = await request(url, "HEAD", signal);
      // Many servers refuse HEAD, and not always with 405.
      if (response.status >= 400) response = await request(url, "GET", signal);
      const { status, headers } = response;
      const location = status >= 300 && status < 400 && headers.get("location");
      if (!location) return { status, type: headers.get("content-type") ?? "" };
      url = new URL(location, url).href;
    }
    return { failure: `it redirects more than ${MOST_REDIRECTS} times` };
  } catch (error) {
    if (signal.aborted) return { failure: `it gave no answer in ${timeoutMs / 1000} s` };
    const cause = (error as Error).cause as NodeJS.ErrnoException | undefined;
    return { failure: cause?.message || cause?.code || messageOf(error) };
  }
}

function judge(
  answer: Answer,
  isImage: boolean,
): [Finding["severity"], problem: string, remedy: string] | undefined {
  if (answer === "skipped") return undefined;
  if ("failure" in answer)
    return [
      "warning",
      `cannot be reached: ${answer.failure}`,
      "See that the address is right, and that its server is up.",
    ];
  const { status, type } = answer;
  if (status === 404 || status === 410)
    return ["error", `answers ${status}`, "Correct the address, or publish what it names."];
  if (!isImage && [401, 403, 429].includes(status))
    return [
      "note",
      `answers ${status}`,
      "Nothing, if the page asks its readers to sign in, or turns programs away.",
    ];
  if (status >= 400)
    return ["warning", `answers ${status}`, "See that it can be had with no login or cookie."];
  if (isImage && type.startsWith("text/"))
    return [
      "warning",
      `is ${excerpt(type.split(";")[0]!)}, and not an image`,
      "Use the address of the image file itself.",
    ];
  return undefined;
}

export interface LinkResults {
  /** For each email, in order. */
  findings: Finding[][];
  asked: number;
  /** Signed links, merge tags and example domains. */
  skipped: number;
}

/** Asks for each link and image once, however many emails have it. */
export async function checkLinks(emails: readonly FilledOutEmail[], timeoutMs: number): Promise<LinkResults> {
  const uses = emails.map(({ html }) =>
    [html, openConditionalComments(html)]
      .flatMap((form) => [...urlsOf(new EmailDocument(form))])
      .filter(([url, { name }]) => /^https?:/i.test(url) && name !== "form")
      // A `<link rel="preconnect">` names a host, and nothing on it.
      .filter(([, { name, attribs }]) => name !== "link" || attribs.rel === "stylesheet")
      .map(([url, element]) => ({ url, isImage: element.name === "img", element: describeElement(element) })),
  );
  // A fragment is not sent, but one that holds a token marks the link as signed.
  const addressOf = (url: string) => (mayRequest(url) ? url.split("#")[0]! : url);
  const addresses = new Set(uses.flat().map(({ url }) => addressOf(url)));
  const asking = mapInOrder(addresses, AT_ONCE, async (url) => [url, await ask(url, timeoutMs)] as const);
  const answers = new Map(await collect(asking));

  const findings = uses.map((list) =>
    list.flatMap(({ url, isImage, element }): Finding[] => {
      const [severity, problem, remedy] = judge(answers.get(addressOf(url))!, isImage) ?? [];
      const message = `${excerpt(url, 100)} ${problem}.`;
      return severity ? [{ rule: "broken_link", severity, message, remedy: remedy!, element }] : [];
    }),
  );
  const skipped = [...answers.values()].filter((answer) => answer === "skipped").length;
  return { findings, asked: answers.size - skipped, skipped };
}
