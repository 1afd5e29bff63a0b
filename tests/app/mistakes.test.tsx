import { expect, test } from "vitest";
import { z } from "zod";
import { checkEmail } from "../../src/checks/index.js";
import { renderEmail } from "../../src/index.js";
import { tempFolder } from "../support/temp-folder.js";
import { appWith, controller, failureOf, layoutController } from "./support.js";

test("a misspelt option is named", () => {
  const { logged } = appWith({ baseURL: "https://example.com" } as never);
  expect(logged).toEqual([expect.stringMatching(/"baseURL".*Did you mean "baseUrl"/)]);
});

test.for([
  [{ config: "./tailwind.config.js" }, "import config from"],
  [{ css: "./static/app.css" }, "@import"],
])("a path in %j gets the remedy", async ([tailwind, remedy]) => {
  const error = await failureOf(() => appWith({ tailwind } as never));
  expect(error).toMatchObject({ code: "invalid_config", message: expect.stringContaining(remedy as string) });
});

test("JSX that was compiled to need React gets the remedy", async () => {
  const view = () => {
    throw new ReferenceError("React is not defined");
  };
  const error = await failureOf(appWith().app.register(controller({ view })).render("test"));
  expect(error.message).toContain('React is not defined. Set "jsx": "react-jsx"');
});

test("props that are not under data are named", async () => {
  const { app, logged } = appWith({ slowRenderMs: Infinity });
  await app.register(controller({ render: () => ({ subject: "Hi", words: "Hello" }) })).render("test");
  expect(logged).toEqual([expect.stringContaining("data: { words }")]);
});

test.for([
  [{ preheder: "Soon", data: {} }, /"preheder".*Did you mean "preheader"/],
  [{ previewText: "Soon" }, /"previewText".*Did you mean "preheader"/],
  [{ attachment: [], data: {} }, /"attachment".*Did you mean "attachments"/],
  [{ props: {} }, /"props".*Did you mean "data"\?$/],
  [{ replyTo: "ada@example.com", data: {} }, /"replyTo".*in the envelope/],
  [{ metadata: { titel: "Hi" } }, /"metadata.titel".*Did you mean "title"/],
  [{ metadata: { metas: [{ nmae: "a", content: "b" }] } }, /"metadata.metas.nmae".*Did you mean "name"/],
  [
    { attachments: [1, 2].map((n) => ({ filename: `${n}.txt`, content: "a", contentId: "a" })) },
    /"attachments.contentId".*Did you mean "cid"/,
  ],
] as const)("a result with %j is warned of", async ([result, message]) => {
  const { app, logged } = appWith({ slowRenderMs: Infinity });
  const email = await app
    .register(controller({ render: () => ({ subject: "Hi", ...result }) }))
    .render("test");
  expect(email.warnings).toEqual([{ code: "unknown_key", message: expect.stringMatching(message) }]);
  expect(logged).toEqual([email.warnings[0]!.message]);
});

test("a layout's result is held to its own keys", async () => {
  const viewRoot = tempFolder({
    "layout.tsx": "export default ({ children }) => children;",
    "page.tsx": "export default () => <p>Hi</p>;",
  });
  const { app } = appWith({ viewRoot });
  app.register(
    controller({ view: "page.tsx" }),
    layoutController("layout.tsx", () => ({ metdata: {} }) as never),
  );
  expect((await app.render("test")).warnings).toMatchObject([
    { message: expect.stringMatching(/layout.*Did you mean "metadata"/) },
  ]);
});

test("a misspelt option of renderEmail is named, and an undefined one is not", async () => {
  const { warnings } = await renderEmail(<p>Hi</p>, { subjet: "Hi", other: undefined } as never);
  expect(warnings).toMatchObject([{ message: expect.stringContaining('Did you mean "subject"') }]);
});

test("data may be an instance with getters, and its NULs are dropped", async () => {
  class User {
    #name = "A\0da";
    get words() {
      return this.#name;
    }
  }
  const { app } = appWith();
  app.register(controller({ render: () => ({ subject: "Hi", data: new User() }) }));
  expect((await app.render("test")).text).toBe("Ada");
});

test("JSON can give a set, and a date that does not exist says how to write one", async () => {
  const { app } = appWith();
  const email = app.register(controller({ payload: z.object({ days: z.set(z.date()) }) })).email("test");
  expect(email.fromJson({ days: ["2026-02-28"] })).toEqual({ days: new Set([new Date("2026-02-28")]) });
  const error = await failureOf(email.render(email.fromJson({ days: ["2026-02-30"] })));
  expect(error.message).toContain("2026-03-25T09:30:00Z");
});

test("an email that went through JSON can be delivered", async () => {
  const { app, sent } = appWith();
  const content = Buffer.from([0, 255]);
  const email = await renderEmail(<p>Hi</p>, {
    subject: "Hi",
    attachments: [{ filename: "a.bin", content }],
  });
  await app.deliver(JSON.parse(JSON.stringify(email)), { to: "ada@example.com" });
  expect(sent[0]!.email.attachments[0]!.content).toEqual(content);
});

test("a dark: class elsewhere does not make a plain link low in contrast", async () => {
  const view = (
    <div className="bg-white">
      <a href="https://example.com">Link</a>
      <p className="dark:underline">Text</p>
    </div>
  );
  const findings = checkEmail(await renderEmail(view, { subject: "Hi" }));
  expect(findings.map(({ rule }) => rule)).not.toContain("low_contrast");
});
