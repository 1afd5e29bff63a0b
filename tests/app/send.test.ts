import { expect, test } from "vitest";
import { memory } from "../../src/delivery/providers/memory/index.js";
import { EmailApp } from "../../src/index.js";
import { appWith, controller } from "./support.js";

const to = "ada@example.com";

test("a send goes through a subclass's own deliver", async () => {
  class Staging extends EmailApp {
    override deliver(...[email, envelope, options]: Parameters<EmailApp["deliver"]>) {
      return super.deliver(email, { ...envelope, to: "staging@example.com" }, options);
    }
  }
  const provider = memory();
  await new Staging({ from: "hello@example.com", provider })
    .register(controller())
    .send("test", undefined, { to });
  expect(provider.sent.map(({ envelope }) => envelope.to)).toEqual(["staging@example.com"]);
});

test("a provider that is set during the render carries the message", async () => {
  const [{ app, sent }, next] = [appWith(), memory()];
  const render = () => {
    app.provider = next;
    return { subject: "Subject" };
  };
  await app.register(controller({ render })).send("test", undefined, { to });
  expect([sent.length, next.sent.length]).toEqual([0, 1]);
});
