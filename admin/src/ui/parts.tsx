import { type LucideIcon, Search } from "lucide-react";
import { type ComponentProps, type ReactNode, useEffect, useLayoutEffect, useRef } from "react";
import { formatTime } from "../format.js";

export function Empty({
  icon: Icon,
  title,
  children,
}: {
  icon: LucideIcon;
  title: string;
  children?: ReactNode;
}): ReactNode {
  return (
    <div className="empty">
      <Icon />
      <p className="empty-title">{title}</p>
      {children && <p>{children}</p>}
    </div>
  );
}

export type Tone = "good" | "bad" | "warning" | "info" | "neutral";

export function Badge({ tone = "neutral", children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return <span className={`badge ${tone}`}>{children}</span>;
}

export function Notice({
  tone,
  icon: Icon,
  children,
}: {
  tone: Tone;
  icon: LucideIcon;
  children: ReactNode;
}): ReactNode {
  return (
    <div className={`notice boxed ${tone}`}>
      <Icon />
      <div>{children}</div>
    </div>
  );
}

export function Facts({ facts }: { facts: readonly (readonly [string, ReactNode])[] }): ReactNode {
  return (
    <dl className="facts">
      {facts.map(([name, value], index) => (
        <div key={index}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Time({ iso }: { iso: string }): ReactNode {
  return (
    <time dateTime={iso} title={iso}>
      {formatTime(iso)}
    </time>
  );
}

export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · mountaineer-email`;
  }, [title]);
}

interface SearchBoxProps extends Pick<ComponentProps<"input">, "placeholder" | "onKeyDown"> {
  value: string;
  onChange: (value: string) => void;
}

/** The page's search, which `/` and Ctrl+K go to. */
export function SearchBox({ onChange, ...rest }: SearchBoxProps): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  // A plain effect runs some time after the box is on screen, and a key pressed meanwhile would be lost.
  useLayoutEffect(() => {
    function focus(event: KeyboardEvent): void {
      const typing = event.target instanceof Element && event.target.matches("input, textarea, select");
      const wanted = event.metaKey || event.ctrlKey ? event.key === "k" : event.key === "/" && !typing;
      if (!wanted) return;
      event.preventDefault();
      input.current?.select();
    }
    addEventListener("keydown", focus);
    return () => removeEventListener("keydown", focus);
  }, []);
  return (
    <div className="search">
      <Search />
      <input
        {...rest}
        ref={input}
        className="input"
        type="search"
        aria-label="Search"
        aria-keyshortcuts="/"
        autoComplete="off"
        spellCheck={false}
        onChange={({ target }) => onChange(target.value)}
      />
      <kbd aria-hidden>/</kbd>
    </div>
  );
}
