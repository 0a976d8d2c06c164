// The menu of examples. Each opens with the view that shows its point.

import booleans from "../examples/booleans.lam";
import capture from "../examples/capture.lam";
import combinators from "../examples/combinators.lam";
import confluence from "../examples/confluence.lam";
import diagrams from "../examples/diagrams.lam";
import eta from "../examples/eta.lam";
import lists from "../examples/lists.lam";
import numerals from "../examples/numerals.lam";
import primes from "../examples/primes.lam";
import recursion from "../examples/recursion.lam";
import resources from "../examples/resources.lam";
import steps from "../examples/steps.lc";
import strategies from "../examples/strategies.lam";
import types from "../examples/types.lam";
import welcome from "../examples/welcome.lam";

interface Example {
  title: string;
  text: string;
  view: string;
}

export const WELCOME: Example = { title: "Welcome", text: welcome, view: "steps" };

export const EXAMPLES: Record<string, Example[]> = {
  "First steps": [
    WELCOME,
    { title: "Substitution and capture", text: capture, view: "steps" },
    { title: "Strategies", text: strategies, view: "steps" },
    { title: "All paths at once", text: confluence, view: "graph" },
    { title: "The η-rule", text: eta, view: "steps" },
    { title: "Check your own steps", text: steps, view: "steps" },
  ],
  Programming: [
    { title: "S, K and I", text: combinators, view: "steps" },
    { title: "Booleans", text: booleans, view: "steps" },
    { title: "Church numerals", text: numerals, view: "steps" },
    { title: "Lists and strings", text: lists, view: "steps" },
    { title: "Recursion with Y", text: recursion, view: "steps" },
    { title: "Prime numbers", text: primes, view: "ir" },
  ],
  Further: [
    { title: "Copying and discarding in λ®", text: resources, view: "rc" },
    { title: "Types and termination", text: types, view: "type" },
    { title: "Tromp’s diagrams", text: diagrams, view: "diagram" },
  ],
};
