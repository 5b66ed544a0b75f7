\\ dsflint for PARI/GP, version 1
\\ y, z through order x^2
\\ y = 1/x + x*(pi + gamma/(1 + alpha))*y
\\ z = x*(160 - 16*zeta(3)) + 0*y
\\ y = x^-1 + ...
\\ y = x^-1 + (gamma + pi + alpha*pi)/(1 + alpha) + (gamma^2 + ... + alpha^2*pi^2 (6 terms))/(1 + ... + alpha^2 (3 terms))*x + (gamma^3 + ... + alpha^3*pi^3 (10 terms))/(1 + ... + alpha^3 (4 terms))*x^2 + O(x^3)
\\ z = (160 - 16*zeta(3))*x + O(x^17)
\\ read(FILE) gives a list of coefficients for each of y, z, from n = -1.
\\ gammaPar is the parameter gamma.
\\ pi is a variable, as gp would round Pi. For numbers: subst(v, 'pi, Pi)
\\ zeta3 is a variable, as gp would round zeta(3). For numbers: subst(v, 'zeta3, zeta(3))
\\ For dsflint.load: {'format': 'dsflint', 'version': 1, 'title': 'y, z through order x^2', 'formulas': [], 'notes': ['The variable is x; the parameters are gamma, %CE%B1.', 'Confirmed modulo 140737488355213 and at a random point, in the equations above.'], 'facts': {'variable': 'x'}, 'columns': ['n', 'y', 'z'], 'rows': [], 'layout': 'columns', 'first': -1, 'atoms': [['%27gammaPar', {'text': 'gamma', 'kind': 'Symbolic', 'value': [['gamma'], [['1', 1]]]}], ['%27alpha', {'text': '%CE%B1', 'kind': 'Symbolic', 'value': [['%CE%B1'], [['1', 1]]]}], ['%27pi', {'text': 'pi', 'kind': 'Symbolic', 'value': [['pi'], [['1', 1]]]}], ['%27zeta3', {'text': 'zeta(3)', 'kind': 'Symbolic', 'value': [['zeta(3)'], [['1', 1]]]}]]}
{[
[1, ('gammaPar + 'pi + 'alpha*'pi)/(1 + 'alpha), ('gammaPar^2 + 2*'gammaPar*'pi + 'pi^2 + 2*'gammaPar*'alpha*'pi + 2*'alpha*'pi^2 + 'alpha^2*'pi^2)/(1 + 2*'alpha + 'alpha^2), ('gammaPar^3 + 3*'gammaPar^2*'pi + 3*'gammaPar*'pi^2 + 'pi^3 + 3*'gammaPar^2*'alpha*'pi + 6*'gammaPar*'alpha*'pi^2 + 3*'alpha*'pi^3 + 3*'gammaPar*'alpha^2*'pi^2 + 3*'alpha^2*'pi^3 + 'alpha^3*'pi^3)/(1 + 3*'alpha + 3*'alpha^2 + 'alpha^3)],
[0, 0, 160 - 16*'zeta3, 0]
]}
