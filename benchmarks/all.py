"""Every benchmark, as the Markdown tables of docs/performance.md. Each can also be run alone."""

import equations
import hopf
import nonperturbative
import perturbative
import scaling
import series

for module in series, equations, perturbative, nonperturbative, hopf, scaling:
    module.main()
