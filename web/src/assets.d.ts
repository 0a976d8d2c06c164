// What scripts/build-page.ts provides.

declare const WORKER_FILE: string;

declare const MODULE_FILE: string;

declare module "*.lam" {
  const text: string;
  export default text;
}

declare module "*.lc" {
  const text: string;
  export default text;
}
