import { calc } from "@csstools/css-calc";
import fc from "fast-check";
import { createElement } from "react";
import { describe, expect, test } from "vitest";
import { renderEmail } from "../../src/index.js";
import { lowerValue } from "../../src/styles/lower/value.js";
import { partsOf, render, renderClass, renderStyle } from "./support/render.js";

const inline = (style: string) => ({ style, warnings: [] });

describe("colours", () => {
  test("a theme colour is hex", () =>
    expect(renderClass("bg-blue-500")).resolves.toMatchObject(inline("background-color:#2b7fff")));

  test.each([
    ["rgb(1 2 3)", "#010203"],
    ["RGB(1,2,3)", "#010203"],
    ["rgb(none 100% 3)", "#00ff03"],
    ["hsl(120deg 50% 50%)", "#40bf40"],
    ["hwb(120 20% 20%)", "#33cc33"],
    ["lab(100% 0 0)", "#ffffff"],
    ["lch(0% 0 0)", "#000000"],
    ["oklab(0.62796 0.22486 0.12585)", "#ff0000"],
    ["oklch(62.796% 0.25768 29.234 / 100%)", "#ff0000"],
    ["color(srgb 0 0.2 1)", "#0033ff"],
    ["color(display-p3 1 0 0)", "#ff0000"],
    ["color-mix(in srgb, red 20%, blue)", "#3300cc"],
    ["rgb(from #102030 b g calc(r * 2))", "#302020"],
    ["#123456ff", "#123456"],
    ["teal", "teal"],
  ])("%s is %s", (color, hex) =>
    expect(renderStyle(`color:${color}`)).resolves.toMatchObject(inline(`color:${hex}`)),
  );

  test("a colour is lowered inside other values, and in the head", async () => {
    const { style, head } = await render(
      `<style>p:hover{border:1px solid hsl(0 100% 50%)}</style>
      <p style="background:linear-gradient(to right in oklab,rgb(1 2 3),lab(0 0 0))">x</p>`,
    );
    expect(style).toBe("background:linear-gradient(to right,#010203,#000000)");
    expect(head).toBe("p:hover{border:1px solid #ff0000 !important}");
  });

  test("a translucent colour follows a solid one", () =>
    expect(renderClass("bg-black/50")).resolves.toMatchObject(
      inline("background-color:#808080;background-color:rgba(0,0,0,0.5)"),
    ));

  test("the solid one is blended with what is behind it", async () => {
    const inside = async (color: string) =>
      (await render(`<div style="background:${color}"><div><p class="text-black/50">x</p></div></div>`))
        .styles[2];
    expect(await inside("#f00")).toBe("color:#800000;color:rgba(0,0,0,0.5)");
    expect(await inside("#00f")).toBe("color:#000080;color:rgba(0,0,0,0.5)");
  });

  test("the author's own fallback is kept in place of ours", () =>
    expect(renderStyle("color:#111;color:#0008")).resolves.toMatchObject(
      inline("color:#111;color:rgba(0,0,0,0.533)"),
    ));

  test("currentcolor is mixed from the element's own colour, in dark mode too", async () => {
    const { style, head } = await renderClass("text-black dark:text-white bg-current/10");
    expect(style).toContain("background-color:rgba(0,0,0,0.1)");
    expect(head).toContain("background-color:rgba(255,255,255,0.1) !important");
  });

  test("a shadow may have the text's colour", async () => {
    expect((await renderClass("shadow-xs shadow-current")).style).toBe("box-shadow:0 1px 2px 0 currentcolor");
  });

  test("a mix from an inherited colour is left out, as a solid one would hide the text", async () => {
    const { style, warnings } = await renderClass("bg-current/10 p-1");
    expect(style).toBe("padding:4px");
    expect(warnings).toEqual([expect.stringMatching(/^unsupported_css: "background-color:color-mix/)]);
  });

  test("light-dark() is an inline colour and a dark rule", async () => {
    expect(await renderStyle("color:light-dark(red,blue)")).toMatchObject({
      style: "color:red",
      head: "@media (prefers-color-scheme:dark){.style_{color:blue !important}}",
    });
  });
});

describe("variables", () => {
  test("Tailwind's own leave plain values", () =>
    expect(renderClass("shadow-md border ring-2 leading-6 tracking-wide")).resolves.toMatchObject(
      inline(
        "border-style:solid;border-width:1px;line-height:24px;letter-spacing:0.025em;" +
          "box-shadow:0 0 0 2px currentcolor,0 4px 6px -1px rgba(0,0,0,0.1),0 2px 4px -2px rgba(0,0,0,0.1)",
      ),
    ));

  test("none is left in the head", async () => {
    const { html, head } = await renderClass(
      "sm:shadow-md hover:ring-2 dark:border supports-gap:p-1 transition",
    );
    expect(head).toContain("0 0 0 2px currentcolor");
    expect(html).not.toMatch(/var\(|--tw/);
  });

  test("the root's are filled in", () =>
    expect(
      render('<style>:root{--brand:#123456}</style><p style="color:var(--brand)">x</p>'),
    ).resolves.toMatchObject(inline("color:#123456")));

  test("the nearest ancestor's value wins", async () => {
    const child = '<b class="text-(--c)">x</b>';
    const { styles } = await render(
      `<div style="--c:red">${child}<p style="--c:blue">${child}</p>${child}</div>`,
    );
    expect(styles).toEqual(["", "color:red", "", "color:blue", "color:red"]);
  });

  test("one that dark mode sets repeats the declarations that read it", async () => {
    const css = ":root{--c:red}@media (prefers-color-scheme:dark){:root{--c:blue}}p{color:var(--c);top:0}";
    expect(await render(`<style>${css}</style><p>x</p>`)).toMatchObject({
      style: "color:red;top:0",
      head: "@media (prefers-color-scheme:dark){.p_{color:blue !important}}",
    });
  });

  test("one that a breakpoint takes away resets what reads it", async () => {
    expect((await renderClass("[--x:1px] top-(--x) sm:[--x:initial]")).head).toContain(
      "{top:unset !important}",
    );
  });

  test.each(["color:var(--missing)", "--c:var(--missing);color:var(--c)"])("%s names it", async (css) => {
    expect(await renderStyle(`${css};top:0`)).toMatchObject({
      style: "top:0",
      warnings: [expect.stringMatching(/^undefined_variable: .*--missing /)],
    });
  });

  test.each(["top:var(--a,var(--b,2px))", "--a:var(--b);--b:var(--a);top:var(--a,2px)"])(
    "%s falls back",
    (css) => expect(renderStyle(css)).resolves.toMatchObject(inline("top:2px")),
  );

  test("variables that double at every step end in a warning", async () => {
    const chain = Array.from({ length: 60 }, (_, at) => `--v${at + 1}:var(--v${at}) var(--v${at})`);
    const { style, warnings } = await renderStyle(`--v0:a;${chain.join(";")};content:var(--v60)`);
    expect(style).toBe("");
    expect(warnings[0]).toMatch(/^undefined_variable/);
  });
});

describe("lengths", () => {
  test("are px", () =>
    expect(renderClass("text-lg p-4 rounded-full")).resolves.toMatchObject(
      inline(
        "border-radius:9999px;padding:16px;font-size:18px;line-height:1.555556;mso-line-height-alt:28px",
      ),
    ));

  test.each([
    ["margin:-.5rem 1REM", "margin:-8px 16px"],
    ["width:calc(1rem + 2px * 3)", "width:22px"],
    ["width:calc(100% - 2rem)", "width:calc(100% - 32px)"],
    ["width:calc(calc(1 / 4) * 100%)", "width:25%"],
    ["width:clamp(1rem,5rem,3rem)", "width:48px"],
    ["width:min(100%,37.5rem)", "width:min(100%,600px)"],
    ["padding:calc(1px - 2px)", "padding:0"],
    ["margin:calc(1px - 2px)", "margin:-1px"],
    ["z-index:calc(5 / 3)", "z-index:2"],
    ["height:100dvh", "height:100vh"],
  ])("%s is %s", (css, lowered) => expect(renderStyle(css)).resolves.toMatchObject(inline(lowered)));

  test("a rem follows a stylesheet's root font size", () =>
    expect(render('<style>html{font-size:62.5%}</style><p style="top:1.6rem">x</p>')).resolves.toMatchObject(
      inline("top:16px"),
    ));
});

describe("logical properties", () => {
  test("become sides", () =>
    expect(renderClass("mx-auto px-4 py-2")).resolves.toMatchObject(
      inline(
        "margin-left:auto;margin-right:auto;padding-left:16px;padding-right:16px;padding-top:8px;padding-bottom:8px",
      ),
    ));

  test.each([
    ["margin-inline:1px 2px", "margin-left:1px;margin-right:2px"],
    ["border-block:1px solid red", "border-top:1px solid red;border-bottom:1px solid red"],
    ["border-start-end-radius:1px", "border-top-right-radius:1px"],
    ["max-inline-size:1px", "max-width:1px"],
    ["inset:0 1px", "top:0;right:1px;bottom:0;left:1px"],
    ["direction:rtl;float:inline-start", "direction:rtl;float:right"],
  ])("%s is %s", (css, lowered) => expect(renderStyle(css)).resolves.toMatchObject(inline(lowered)));

  test("follow the locale, and then the nearest dir", async () => {
    const paragraph = '<p class="ps-4 text-start">x</p>';
    const { html, styles } = await render(`${paragraph}<div dir="ltr">${paragraph}</div>`, { locale: "ar" });
    expect(html).toContain('<html lang="ar" dir="rtl" ');
    expect(styles.filter(Boolean)).toEqual([
      "padding-right:16px;text-align:right",
      "padding-left:16px;text-align:left",
    ]);
  });
});

describe("a value stays whole", () => {
  test("a quoted font beside a class", async () => {
    const style = { fontFamily: '"Open Sans", serif' };
    const email = await renderEmail(createElement("p", { className: "p-1", style }, "x"));
    expect(email.html).toContain('<p style="padding:4px;font-family:&quot;Open Sans&quot;, serif">');
    expect(partsOf(email).warnings).toEqual([]);
  });

  test.each([
    "background:url(data:image/png;base64,AAAA)",
    `background:url("data:image/svg+xml;utf8,%3Csvg fill='rgb(1 2 3)'/%3E")`,
    `content:"a;b:c} 1rem  var(--x) /* d */"`,
    String.raw`content:'it\'s;'`,
    "font-family:a1rem,'#0008'",
    "color:{{brand}}",
    "color:*|BRAND|*",
    "mso-line-height-rule:exactly",
    "filter:progid:DXImageTransform.Microsoft.gradient(startColorstr=#80000000)",
  ])("%s", (css) => expect(renderStyle(`${css};top:0`)).resolves.toMatchObject(inline(`${css};top:0`)));

  test("an arbitrary value with a semicolon and quotes", async () => {
    expect((await renderClass("before:content-['a;b']")).head).toBe(
      ".before-content-a-b_::before{content:'a;b' !important}",
    );
  });

  test("one that holds </style> cannot end the element", async () => {
    const { html } = await renderClass("before:content-['</style><b>']");
    expect(html).toContain("::before");
    expect(html.match(/<\/style>/g)).toHaveLength(1);
  });

  test.each(["color:red}p{color:blue", "font-family:O'Reilly", "width:expression(alert(1))", "red"])(
    "%s is left out, with a warning",
    async (css) => {
      expect(await renderStyle(`top:0;${css}`)).toMatchObject({
        style: "top:0",
        warnings: [expect.stringContaining(`invalid_css: "${css}"`)],
      });
    },
  );

  test("a font stack of the theme has no line break", async () => {
    expect((await renderClass("font-sans")).style).toMatch(/^font-family:[^\n]+sans-serif[^\n]+$/);
  });
});

describe("attributes for Outlook", () => {
  test.each([
    ['<table class="w-[600px]"></table>', '<table style="width:600px" width="600">'],
    ['<table class="w-full sm:w-96"></table>', 'style="width:100%" width="100%">'],
    ['<img class="w-32 h-auto" alt="">', '<img alt="" style="height:auto;width:128px" width="128">'],
    ['<style>img{height:2rem}</style><img alt="">', '<img alt="" style="height:32px" height="32">'],
  ])("%s", async (markup, tag) => {
    expect((await render(markup)).html).toContain(tag);
  });
});

describe("warnings", () => {
  test.each([
    ["flex", /^unsupported_layout: display:flex is ignored by Outlook/],
    ["sm:inline-flex", /^unsupported_layout: display:inline-flex is ignored by Outlook/],
    ["grid", /^unsupported_layout: display:grid is ignored by Gmail and Outlook/],
    ["absolute", /^unsupported_layout: position:absolute is ignored by Gmail/],
    ["text-centre", /^unknown_class: .*"text-centre"/],
    ["smm:p-2", /^unknown_class: .*"smm:p-2"/],
    ["constructor", /^unknown_class: .*"constructor"/],
  ])("%s", async (className, warning) => {
    expect((await renderClass(className)).warnings).toEqual([expect.stringMatching(warning)]);
  });

  test("come again when the class list is cached, and once an email", async () => {
    const markup = '<p class="flex">a</p><div class="flex">b</div>';
    expect((await render(markup)).warnings).toHaveLength(1);
    expect((await render(markup)).warnings).toHaveLength(1);
  });

  test("spare the classes that only mark an element", async () => {
    expect((await renderClass("group peer/a dark not-prose")).warnings).toEqual([]);
  });
});

test("a simple product comes out as the general solver gives it", () => {
  const number = fc
    .tuple(fc.nat(20_000), fc.constantFrom(1, 4, 10, 16, 1000, 10_000))
    .map(([whole, parts]) => whole / parts);
  const product = fc.tuple(
    number,
    fc.constantFrom("px", ""),
    fc.constantFrom("*", "/"),
    number.filter(Boolean),
  );
  fc.assert(
    fc.property(product, ([left, unit, operator, right]) => {
      const value = `calc(${left}${unit} ${operator} ${right})`;
      expect(lowerValue(value)).toBe(calc(value, { precision: 7 }));
    }),
    { seed: 1, numRuns: 3000 },
  );
});
