/**
 * Keeps deep proxies, such as Vue's, out of an inner object: they leave a closed one alone. Wrapped,
 * the keys, values and loads within would no longer be identical to themselves.
 */
export const shieldFromProxies: (inner: object) => void = Object.preventExtensions;
