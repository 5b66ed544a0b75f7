(* dsflint for Mathematica, version 1 *)
(* y, z through order x^2 *)
(* y = 1/x + x*(pi + gamma/(1 + alpha))*y *)
(* z = x*(160 - 16*zeta(3)) + 0*y *)
(* y = x^-1 + ... *)
(* y = x^-1 + (gamma + pi + alpha*pi)/(1 + alpha) + (gamma^2 + ... + alpha^2*pi^2 (6 terms))/(1 + ... + alpha^2 (3 terms))*x + (gamma^3 + ... + alpha^3*pi^3 (10 terms))/(1 + ... + alpha^3 (4 terms))*x^2 + O(x^3) *)
(* z = (160 - 16*zeta(3))*x + O(x^17) *)
(* Get[FILE] gives a list of coefficients for each of y, z, from n = -1. *)
(* For dsflint.load: {'format': 'dsflint', 'version': 1, 'title': 'y, z through order x^2', 'formulas': [], 'notes': ['The variable is x; the parameters are gamma, %CE%B1.', 'Confirmed modulo 140737488355213 and at a random point, in the equations above.'], 'facts': {'variable': 'x'}, 'columns': ['n', 'y', 'z'], 'rows': [], 'layout': 'columns', 'first': -1, 'atoms': [['gamma', {'text': 'gamma', 'kind': 'Symbolic', 'value': [['gamma'], [['1', 1]]]}], ['%5C%5C[Alpha]', {'text': '%CE%B1', 'kind': 'Symbolic', 'value': [['%CE%B1'], [['1', 1]]]}], ['Pi', {'text': 'pi', 'kind': 'Symbolic', 'value': [['pi'], [['1', 1]]]}], ['Zeta[3]', {'text': 'zeta(3)', 'kind': 'Symbolic', 'value': [['zeta(3)'], [['1', 1]]]}]]} *)
{
{1, (gamma + Pi + \[Alpha]*Pi)/(1 + \[Alpha]), (gamma^2 + 2*gamma*Pi + Pi^2 + 2*gamma*\[Alpha]*Pi + 2*\[Alpha]*Pi^2 + \[Alpha]^2*Pi^2)/(1 + 2*\[Alpha] + \[Alpha]^2), (gamma^3 + 3*gamma^2*Pi + 3*gamma*Pi^2 + Pi^3 + 3*gamma^2*\[Alpha]*Pi + 6*gamma*\[Alpha]*Pi^2 + 3*\[Alpha]*Pi^3 + 3*gamma*\[Alpha]^2*Pi^2 + 3*\[Alpha]^2*Pi^3 + \[Alpha]^3*Pi^3)/(1 + 3*\[Alpha] + 3*\[Alpha]^2 + \[Alpha]^3)},
{0, 0, 160 - 16*Zeta[3], 0}
}
