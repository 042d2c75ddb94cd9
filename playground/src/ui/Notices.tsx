import { X } from "lucide-preact";
import type { JSX } from "preact";
import { dismiss, notices } from "../notices.ts";
import { Button } from "./Button.tsx";

/** They have a row of their own, so they cover nothing and need not vanish. */
export function Notices(): JSX.Element {
  return (
    <section class="notices" aria-label="Notices" aria-live="polite">
      {notices.value.map(({ topic, text, isError, action }) => (
        <div
          key={topic}
          class={isError ? "notice bad" : "notice"}
          role={isError ? "alert" : undefined}
        >
          <p>{text}</p>
          {action && (
            <Button
              label={action.label}
              look="plain"
              onClick={() => {
                dismiss(topic);
                action.run();
              }}
            />
          )}
          <Button icon={X} label="Dismiss" look="icon" onClick={() => dismiss(topic)} />
        </div>
      ))}
    </section>
  );
}
