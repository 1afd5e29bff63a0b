import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { Button, RoundedButton, Tailwind } from "../../src/components/index.js";
import { renderEmail } from "../../src/index.js";
import { runOrThrow } from "../support/cli.js";
import { EMAILS } from "./support/history.mjs";
import { partsOf, render, renderClass, renderStyle } from "./support/render.js";

const script = fileURLToPath(new URL("support/history.mjs", import.meta.url));

async function inNewProcess(order: number[]) {
  return JSON.parse((await runOrThrow(process.execPath, [script, ...order.map(String)])).stdout);
}

test("in any order, each email has the bytes that it has as a process's first", async () => {
  const indexes = [...EMAILS.keys()];
  const firsts = [];
  for (const index of indexes) firsts.push(...(await inNewProcess([index])));
  expect(new Set(firsts.map(({ html }) => html)).size).toBe(EMAILS.length);

  const shuffled = fc.shuffledSubarray(indexes, { minLength: indexes.length });
  const [one, other] = fc.sample(shuffled, { seed: 12, numRuns: 2 });
  // Of any two emails, each comes first in one of the processes.
  for (const order of [
    [...one, ...other],
    [...one.toReversed(), ...other.toReversed()],
  ])
    expect(await inNewProcess(order)).toEqual(order.map((index) => firsts[index]));
});

test("a class's @property rules hold on its own element, and in no other email", async () => {
  const style = "border-style:var(--tw-border-style, dashed)";
  expect((await render(`<p class="border" style="${style}">`)).style).toContain("border-style:solid");
  expect((await renderStyle(style)).style).toBe("border-style:dashed");
  const { styles } = await render('<p class="border-dotted"><b class="border">');
  expect(styles[1]).toContain("border-style:solid");
});

test.each([Button, RoundedButton])(
  "a style object that changes between two emails is read anew",
  async (Component) => {
    const style = { padding: "4px 8px", background: "#112233" };
    await renderEmail(<Component href="https://example.com" style={style} />);
    Object.assign(style, { padding: "12px 40px", background: "#445566" });
    const changed = await renderEmail(<Component href="https://example.com" style={style} />);
    expect(changed).toEqual(await renderEmail(<Component href="https://example.com" style={{ ...style }} />));
  },
);

const inked = (color: string) => ({
  plugins: [
    ({ addUtilities, theme }) => {
      for (const size of Object.keys(theme("fontSize"))) addUtilities({ [`.ink-${size}`]: { color } });
    },
  ],
});

test("configs whose plugins differ only in what they close over each have their own colour", async () => {
  const [red, blue] = [inked("#f00"), inked("#00f")];
  for (const [config, color] of [
    [red, "#f00"],
    [blue, "#00f"],
    [red, "#f00"],
  ] as const)
    expect((await renderClass("ink-lg", { tailwind: { config } })).style).toBe(`color:${color}`);
});

test("a function is not called to compare it", async () => {
  const plugin = vi.fn();
  await renderClass("p-1", { tailwind: { config: { plugins: [plugin] } } });
  plugin.mockClear();
  await renderClass("p-1", { tailwind: { config: { plugins: [plugin] } } });
  expect(plugin).not.toHaveBeenCalled();
});

test("configs that are made anew on each attempt settle, stay apart, and are called slow once", async () => {
  const logger = { info() {}, warn: vi.fn(), error() {} };
  const Brand = ({ color }) => (
    <Tailwind config={{ ...inked(color), theme: { extend: { spacing: { own: "1px" } } } }}>
      <Button className="ink-lg">x</Button>
    </Tailwind>
  );
  for (const colors of [
    ["red", "blue"],
    ["blue", "red"],
    ["green", "red"],
  ]) {
    const view = colors.map((color) => <Brand key={color} color={color} />);
    const { styles } = partsOf(await renderEmail(<>{view}</>, { logger, slowRenderMs: Infinity }));
    expect(styles.flatMap((style) => /color:(\w+)/.exec(style)?.[1] ?? [])).toEqual(colors);
  }
  expect(logger.warn.mock.calls).toEqual([[expect.anything(), expect.stringContaining("slow")]]);
});
