import { setImmediate } from "node:timers/promises";
import { text as readText } from "node:stream/consumers";
import { getHeapSnapshot, serialize, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, test, vi } from "vitest";
import { Button, RoundedButton, Tailwind } from "../../src/components/index.js";
import { EmailApp, renderEmail } from "../../src/index.js";
import { render, renderClass } from "./support/render.js";

setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

function heapMegabytes() {
  collectGarbage();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

test("no cache keeps an email alive through a piece of it", async () => {
  const renderMegabyte = (id: number) =>
    renderEmail(
      <div
        className={`sm:w-[${id}.0001px] not-a-class-${id}`}
        style={{ "--brand-colour": `rgb(${id} 100 200 / 50%)` } as {}}
      >
        <style>{`p:has([title="${id}"]) { color: var(--brand-colour) }`}</style>
        <p id={`paragraph-number-${id}`} style={{ width: `calc(${id}rem + 100%)` }}>
          <b title={String(id)}>{"x".repeat(2 ** 20)}</b>
        </p>
      </div>,
      { slowRenderMs: Infinity, text: "" },
    );
  await renderMegabyte(0);
  const before = heapMegabytes();
  for (let id = 1; id <= 40; id++) await renderMegabyte(id);
  expect(heapMegabytes() - before).toBeLessThan(10);
});

test("no cache keeps a link's address, not even that of Outlook's rounded button", async () => {
  const token = () => ["a", "reset", "token"].join("-");
  await renderEmail(<RoundedButton href={`https://example.com/${token()}`}>Reset</RoundedButton>);
  // V8 keeps the last text that a pattern has matched.
  await renderEmail(<RoundedButton href="https://example.com/">Reset</RoundedButton>);
  expect((await readText(getHeapSnapshot())).includes(`example.com/${token()}`)).toBe(false);
});

test("one email in Japanese does not double the memory of those that reuse its tags", async () => {
  const renderText = async (text: string) =>
    (
      await renderEmail(
        <p className="p-[3.25px]" title="first seen here">
          {text}
        </p>,
      )
    ).html;
  await renderText("こんにちは");
  const html = await renderText("x".repeat(10_000));
  // It is written as V8 holds it, with one byte or two for each character.
  expect(serialize(html).length).toBeLessThan(html.length * 1.5);
});

test("a wrapper's new colour reaches the elements that read it, and Tailwind compiles no class again", async () => {
  const ink = vi.fn((color: string) => ({ color }));
  const plugin = ({ matchUtilities }) => matchUtilities({ ink }, { values: { own: "var(--c)" } });
  const page = async (color: string) => {
    const inside = '<b class="font-bold"></b><i class="ink-own"></i><u class="bg-black/50"></u>';
    const options = { tailwind: { config: { plugins: [plugin] } } };
    return (
      await render(`<div style="background:${color};--c:${color}">${inside}</div>`, options)
    ).styles.slice(1);
  };
  const expected = (color: string, half: string) => [
    "font-weight:700",
    `color:${color}`,
    `background-color:${half};background-color:rgba(0,0,0,0.5)`,
  ];
  expect(await page("#202020")).toEqual(expected("#202020", "#101010"));
  ink.mockClear();
  expect(await page("#404040")).toEqual(expected("#404040", "#202020"));
  expect(await page("#202020")).toEqual(expected("#202020", "#101010"));
  expect(ink).not.toHaveBeenCalled();
});

test("a closed app's styles can be collected, while the app itself is still held", async () => {
  // Only the compiled theme refers to the plugin, once the view has run.
  let plugin!: WeakRef<object>;
  const view = () => {
    const own = ({ addUtilities }) => addUtilities({ ".ink": { color: "red" } });
    plugin ??= new WeakRef(own);
    return (
      <Tailwind config={{ plugins: [plugin.deref()] }}>
        <Button className="ink bg-black sm:p-2">x</Button>
      </Tailwind>
    );
  };
  const app = new EmailApp({ slowRenderMs: Infinity }).register({
    id: "one",
    view,
    render: () => ({ subject: "One" }),
  });
  const isKept = async () => {
    await setImmediate();
    collectGarbage();
    return plugin.deref() !== undefined;
  };
  expect((await app.render("one", undefined)).html).toContain("color:red");
  expect(await isKept()).toBe(true);
  await app.close();
  expect(await isKept()).toBe(false);
});

test("classes keep their meaning and order after the compiler has been replaced", async () => {
  for (let batch = 0; batch < 6; batch++) {
    const widths = Array.from({ length: 900 }, (_, at) => batch * 900 + at);
    const { styles } = await render(widths.map((width) => `<p class="w-[${width}px]"></p>`).join(""));
    expect(styles).toEqual(widths.map((width) => `width:${width}px`));
  }
  expect((await renderClass("pt-1 w-[1px] p-4")).style).toBe("width:1px;padding:16px;padding-top:4px");
});
