import type { ComponentProps, ReactElement, ReactNode } from "react";
import { BoundedCache } from "../core/bounded-cache.js";
import { defaultStyle } from "../render/react/primitives.js";
import { element } from "./element.js";
import { useLanguage } from "./language.js";
import type { TableProps } from "./table.js";

/** One row of `LineItems`. */
export interface LineItem {
  description: ReactNode;
  /** A smaller line under the description. */
  detail?: ReactNode;
  quantity?: ReactNode;
  /** A number is in the currency's main unit, and is formatted for the locale. Anything else is shown as it is. */
  amount: ReactNode;
}

/** A row under the items of `LineItems`, such as tax or the total. */
export interface LineTotal {
  label: ReactNode;
  amount: ReactNode;
}

/** The props of `LineItems`. */
export type LineItemsProps = Readonly<
  Omit<TableProps, "children"> & {
    items: readonly LineItem[];
    /** Rows under the items, such as tax. The last is the bold one. */
    totals?: readonly LineTotal[];
    /** An ISO 4217 code, such as `EUR`. */
    currency?: string;
    /** The column headings, or `false` for none. */
    labels?: Partial<Record<"description" | "quantity" | "amount", ReactNode>> | false;
    headerClassName?: string;
    cellClassName?: string;
    detailClassName?: string;
    /** For the cells of the last total. */
    totalClassName?: string;
  }
>;

const PADDED = "padding-top:8px;padding-bottom:8px;vertical-align:top";
const RULED = `${PADDED};border-bottom:1px solid #e5e7eb`;
const DETAIL = defaultStyle("font-size:13px;color:#6b7280");

// Making a format takes longer than rendering a small email.
const formats = new BoundedCache<string, Intl.NumberFormat>(64);

function newFormat(locale: string, currency: string | undefined): Intl.NumberFormat {
  // A discount of nothing is -0, which has a sign by default.
  return new Intl.NumberFormat(locale, {
    signDisplay: "negative",
    ...(currency && { style: "currency", currency }),
  });
}

function formatted(value: ReactNode, locale: string, currency?: string): ReactNode {
  if (typeof value !== "number" && typeof value !== "bigint") return value;
  const key = `${locale} ${currency}`;
  return (formats.get(key) ?? formats.set(key, newFormat(locale, currency))).format(value);
}

const cell = (props: ComponentProps<"td">, children: ReactNode): ReactElement =>
  element("td", props, { children });

/** The table of a receipt or an invoice. It is a data table, so each row is one line of the text part. */
export function LineItems({
  items,
  totals = [],
  currency,
  labels = {},
  headerClassName,
  cellClassName,
  detailClassName,
  totalClassName = cellClassName,
  ...props
}: LineItemsProps): ReactElement {
  const { lang: locale, dir } = useLanguage();
  const [start, end] =
    (props.dir ?? dir) === "rtl" ? (["right", "left"] as const) : (["left", "right"] as const);
  const cells = (
    className: string | undefined,
    css: string,
  ): Record<"words" | "figure", ComponentProps<"td">> => ({
    words: { className, align: start, ...defaultStyle(css) },
    figure: { className, align: end, ...defaultStyle(`${css};padding-${start}:16px;white-space:nowrap`) },
  });
  const header = cells(headerClassName, RULED);
  const item = cells(cellClassName, RULED);
  const subtotal = cells(cellClassName, "padding-top:8px;vertical-align:top");
  const total = cells(totalClassName, `${PADDED};font-weight:700`);
  const hasQuantities = items.some(({ quantity }) => quantity != null);

  return (
    <table width="100%" border={0} cellPadding="0" cellSpacing="0" {...props}>
      {labels && (
        <thead>
          <tr>
            <th scope="col" {...header.words}>
              {labels.description ?? "Item"}
            </th>
            {hasQuantities && (
              <th scope="col" {...header.figure}>
                {labels.quantity ?? "Qty"}
              </th>
            )}
            <th scope="col" {...header.figure}>
              {labels.amount ?? "Amount"}
            </th>
          </tr>
        </thead>
      )}
      <tbody>
        {items.map(({ description, detail, quantity, amount }, index) => (
          <tr key={index}>
            {cell(
              item.words,
              <>
                {description}
                {detail ? element("div", DETAIL, { className: detailClassName, children: detail }) : null}
              </>,
            )}
            {hasQuantities && cell(item.figure, formatted(quantity, locale))}
            {cell(item.figure, formatted(amount, locale, currency))}
          </tr>
        ))}
        {totals.map(({ label, amount }, index) => {
          const row = index === totals.length - 1 ? total : subtotal;
          return (
            <tr key={index}>
              <td {...row.words} colSpan={hasQuantities ? 2 : undefined}>
                {label}
              </td>
              <td {...row.figure}>{formatted(amount, locale, currency)}</td>
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}
