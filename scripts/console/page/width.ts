import type { RefObject } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

/** The width of the element that is given the ref. It is 0 until that has been measured. */
export function useWidth(): [RefObject<HTMLDivElement | null>, number] {
  const [ref, [width, setWidth]] = [useRef<HTMLDivElement>(null), useState(0)];
  useLayoutEffect(() => {
    const element = ref.current!;
    const measure = (): void => setWidth(element.offsetWidth);
    const observer = new ResizeObserver(() => requestAnimationFrame(measure));
    observer.observe(element);
    measure();
    return () => observer.disconnect();
  }, []);
  return [ref, width];
}
