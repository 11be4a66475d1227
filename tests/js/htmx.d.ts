// The htmx events whose details our scripts read.

interface DocumentEventMap {
  "htmx:afterRequest": CustomEvent<{ successful?: boolean }>;
  "htmx:beforeOnLoad": CustomEvent<{ xhr: XMLHttpRequest }>;
}
