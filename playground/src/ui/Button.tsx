import type { LucideIcon } from "lucide-preact";
import type { JSX } from "preact";

interface Props {
  label: string;
  icon?: LucideIcon;
  /** With `icon`, the label is only a tooltip. */
  look?: "quiet" | "plain" | "primary" | "icon";
  /** What it does, or its key. */
  hint?: string;
  /** It keeps the keyboard's focus, which a disabled button would drop. */
  isOff?: boolean;
  "aria-pressed"?: boolean;
  /** Without one, it submits its form. */
  onClick?: () => void;
}

export function Button(props: Props): JSX.Element {
  const { label, icon: Icon, look = "quiet", hint = label, isOff, onClick } = props;
  return (
    <button
      type={onClick ? "button" : "submit"}
      class={`button ${look}`}
      title={hint}
      aria-label={label}
      aria-pressed={props["aria-pressed"]}
      aria-disabled={isOff}
      onClick={isOff ? undefined : onClick}
    >
      {Icon && <Icon size={16} aria-hidden />}
      {look !== "icon" && <span>{label}</span>}
    </button>
  );
}
