import { type KeyboardEvent, type PointerEvent, type ReactNode, useEffect, useRef, useState } from "react";
import { flushSync } from "react-dom";
import { setParams } from "../router.js";
import { clampWidth, NARROWEST, type ViewSettings, WIDEST } from "./settings.js";
import { PHONE_WIDTH } from "./view-options.js";

const KEY_STEP = 10;

/** A centred box of the chosen width, with a handle for the pointer and the arrow keys. */
export function Resizable({
  width,
  children,
}: {
  width: ViewSettings["width"];
  children: ReactNode;
}): ReactNode {
  const box = useRef<HTMLDivElement>(null);
  const [measured, setMeasured] = useState(PHONE_WIDTH);
  const [drag, setDrag] = useState<{ startX: number; startWidth: number; width: number }>();

  useEffect(() => {
    const observer = new ResizeObserver(() => setMeasured(box.current?.offsetWidth ?? 0));
    observer.observe(box.current!);
    return () => observer.disconnect();
  }, []);

  function startDrag(event: PointerEvent): void {
    event.preventDefault();
    event.currentTarget.setPointerCapture(event.pointerId);
    setDrag({ startX: event.clientX, startWidth: measured, width: measured });
  }
  function moveDrag({ clientX }: PointerEvent): void {
    if (!drag) return;
    // Both edges move, as the box is centred.
    const moved = clampWidth(drag.startWidth + 2 * (clientX - drag.startX));
    // React would put off the render of a move, and a quick release would then keep the width before it.
    flushSync(() => setDrag({ ...drag, width: moved }));
  }
  function endDrag(): void {
    if (drag && drag.width !== drag.startWidth) setParams({ width: String(drag.width) });
    setDrag(undefined);
  }
  function step(event: KeyboardEvent): void {
    const direction = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key];
    if (direction === undefined) return;
    event.preventDefault();
    const change = direction * KEY_STEP * (event.shiftKey ? 10 : 1);
    setParams({ width: String(clampWidth(box.current!.offsetWidth + change)) });
  }

  const chosen = drag?.width ?? width;
  const pixels = chosen === "phone" ? `min(${PHONE_WIDTH}px, 100%)` : chosen;
  return (
    <div className="stage">
      <div
        ref={box}
        className="device"
        style={pixels === "desktop" ? undefined : { width: pixels, minWidth: 0 }}
      >
        {children}
        <div
          className="handle"
          role="slider"
          tabIndex={0}
          aria-label="Width"
          aria-valuemin={NARROWEST}
          aria-valuemax={WIDEST}
          aria-valuenow={measured}
          aria-valuetext={`${measured} pixels`}
          onPointerDown={startDrag}
          onPointerMove={moveDrag}
          onLostPointerCapture={endDrag}
          onKeyDown={step}
        />
        <span className="device-width" aria-hidden>
          {measured} px
        </span>
      </div>
    </div>
  );
}
