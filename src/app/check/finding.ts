/** One line of `sendable check`. A warning or a failure names the setting to mend. */
export interface Finding {
  readonly verdict: "ok" | "warning" | "failed";
  readonly subject: string;
  readonly text: string;
}

export function about(subject: string): Record<Finding["verdict"], (text: string) => Finding> {
  return {
    ok: (text) => ({ verdict: "ok", subject, text }),
    warning: (text) => ({ verdict: "warning", subject, text }),
    failed: (text) => ({ verdict: "failed", subject, text }),
  };
}
