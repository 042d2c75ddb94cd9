// The pane beside the source. A view is made when it is first chosen, and then keeps its result.

import { BadgeCheck, FlaskConical, Footprints, Cog, Network, Play, Search } from "lucide-preact";
import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import { Tabs } from "../ui/Tabs.tsx";
import { change, work } from "../work/store.ts";
import type { View } from "../work/work.ts";
import { Prove, Solve } from "./Equations.tsx";
import { Run } from "./Run.tsx";
import { Rust } from "./Rust.tsx";
import { Step } from "./Step.tsx";
import { Supercompile } from "./Supercompile.tsx";
import { Tests } from "./Tests.tsx";

export const VIEWS = {
  run: { name: "Run", icon: Play, Body: Run },
  step: { name: "Step", icon: Footprints, Body: Step },
  rust: { name: "Rust", icon: Cog, Body: Rust },
  supercompile: { name: "Supercompile", icon: Network, Body: Supercompile },
  test: { name: "Tests", icon: FlaskConical, Body: Tests },
  prove: { name: "Prove", icon: BadgeCheck, Body: Prove },
  solve: { name: "Solve", icon: Search, Body: Solve },
};

const TABS = Object.entries(VIEWS).map(([value, { name, icon: Icon }]) => ({
  value: value as View,
  label: (
    <>
      <Icon size={15} aria-hidden />
      {name}
    </>
  ),
}));

export function Views(): JSX.Element {
  const { view } = work.value;
  const made = useRef(new Set<View>()).current.add(view);
  return (
    <section class="pane views" aria-label="Results">
      <div class="pane-head">
        <Tabs
          label="Views"
          panel="view"
          options={TABS}
          value={view}
          onChange={(view) => change({ view })}
        />
      </div>
      <div id="view" role="tabpanel" aria-label={VIEWS[view].name}>
        {[...made].map((name) => {
          const { Body } = VIEWS[name];
          return <Body key={name} isShown={name === view} />;
        })}
      </div>
    </section>
  );
}
