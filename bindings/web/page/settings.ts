/** The controls' values, kept in the browser from one visit to the next, under each control's id. */

type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

const PREFIX = "psk31.";

function isSwitch(control: Control): control is HTMLInputElement & { type: "checkbox" } {
  return control.type === "checkbox";
}

/** A browser may refuse its storage, or have no room in it. The page then works without. */
export function stored<Result>(use: () => Result): Result | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}

export function keptValue(control: Control): string | undefined {
  return stored(() => localStorage.getItem(PREFIX + control.id)) ?? undefined;
}

export function keep(control: Control): void {
  stored(() => localStorage.setItem(PREFIX + control.id, isSwitch(control) ? String(control.checked) : control.value));
}

/** Gives a control the value that it had, and keeps each that the user gives it. */
export function restore(control: Control): void {
  const value = keptValue(control);
  const isOffered = !("options" in control) || [...control.options].some((option) => option.value === value);
  if (value !== undefined && isOffered) {
    Object.assign(control, isSwitch(control) ? { checked: value === "true" } : { value });
  }
  control.addEventListener("input", () => keep(control));
}
