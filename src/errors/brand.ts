/** Makes `instanceof` hold for the errors of every installed copy of this package. */
export function shareAcrossCopies(errorClass: { prototype: object }, name: string): void {
  const brand = Symbol.for(`tagliatelle.${name}`);
  Object.defineProperty(errorClass.prototype, brand, { value: true });
  Object.defineProperty(errorClass, Symbol.hasInstance, {
    value(this: unknown, value: unknown): boolean {
      // Subclasses inherit this method, and must not claim their parent's instances.
      if (this !== errorClass) return Function.prototype[Symbol.hasInstance].call(this, value);
      if (typeof value !== 'object' || value === null) return false;
      return brand in Object(Object.getPrototypeOf(value));
    },
  });
}
