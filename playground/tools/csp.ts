/**
 * The Content-Security-Policy. The page has it in a tag, so that it holds on any host. A worker heeds only a header,
 * which the local server sends. CodeMirror needs the inline styles and the images in data addresses.
 */
export const contentSecurityPolicy = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "worker-src 'self'",
  "connect-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data:",
  "base-uri 'none'",
  "form-action 'none'",
].join("; ");
