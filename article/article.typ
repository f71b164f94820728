// `./run article` builds this. Every result comes from a table, through results.typ.
#import "results.typ": *

#let title = "How chaos fades in Josephson junction networks: a reproduction, and a theory of each limit"
#set document(title: title, date: none)
#set page(paper: "a4", margin: (x: 2.4cm, y: 2.1cm), numbering: "1")
#set text(size: 10pt, lang: "en", region: "gb")
#set par(justify: true)
#set heading(numbering: "1")
#set math.equation(numbering: "(1)")
#show heading: set block(above: 1.3em, below: 0.8em)
#show heading: set text(size: 11.5pt)
#show figure.caption: it => align(left, text(size: 8.5pt, it))

#let pooled = rows("triplets")
#let deepest = pooled.map(line => line.series).dedup().map(series => {
  pooled.filter(line => line.series == series).sorted(key: line => float(line.log_ratio)).first()
})
#let heat(network, log-ratio) = row("thermalization", network: network, log_ratio: log-ratio)
#let strong-lags = column(rows("thermalization").filter(line => float(line.log_ratio) > 0 and line.lag != ""), "lag")
#let weak-lags = column(rows("thermalization").filter(line => float(line.log_ratio) < 0 and line.lag != ""), "lag")

#let law = rows("thermalization_law").filter(line => line.answer not in ("gives F", "out of range"))
#let held = law.filter(line => line.answer == "holds")
#let others = law.filter(line => line.answer != "holds")
#let graphs = law.map(line => line.network).dedup().len()

#par(justify: false, text(size: 16pt, weight: "bold", hyphenate: false, title))

An independent study of G. M. Lando and S. Flach, _Thermalization slowing down in multidimensional Josephson junction
networks_ @lando. It has not been peer reviewed, and those authors have no part in it. The repository that holds this
article also holds the code, the runs and the notebooks from which it is built.

#block(fill: luma(244), inset: 9pt, width: 100%)[
  *Abstract.* A lattice of coupled rotors is integrable in the limits of weak and of strong coupling $g$, and Lando and
  Flach found that its Lyapunov spectrum vanishes there in two different ways. We recompute their figures, and derive both
  limits with no free parameter. At weak coupling the spectrum is that of a dilute gas of resonant triplets. Three isolated
  rotors give it on six different networks, whose sums of exponents are #span(column(deepest, "over_leading"), 2) times
  the predicted ones, in pooled runs at couplings far weaker than the paper's. Its width is then proportional to $g$ and its
  top to $g^(1 slash 2)$. We see that power on long rings and at fixed $N g$, so the reported
  $g^(2 slash 3)$ appears to be a crossover. At strong coupling and fixed size, the resonant normal form gives the largest
  exponent of a square or cube from the initial condition, and makes a large part of the limiting spectrum zero. With nearly resonant quartets it also gives that exponent where the sides are unequal. We also measure thermalization
  itself. At strong coupling it takes #span(strong-lags, 1) Lyapunov times, and slowly falls behind on the square and the cube. At weak coupling it takes up to
  #rounded(calc.max(..weak-lags)) of them, far more than the Kolmogorov–Sinai entropy suggests. Yet the density of triplets sets
  that time too: one curve gives it on #graphs further graphs with two to ten neighbours, mostly to within a factor of two.
]

= The model and the question

A Josephson junction network is a lattice of superconducting islands. Each has a phase $q_i$ and a charge $p_i$, and
so is a classical rotor:
$ H = sum_i p_i^2 / 2 + E_J sum_(chevron.l i j chevron.r) [1 - cos(q_i - q_j)]. $
Only the coupling over the energy per site matters, $g = E_J slash h$. We use units in which $h = 1$. At $g -> 0$ the
$N$ rotors turn freely, and the perturbation couples each momentum to its neighbours only. At $g -> infinity$ the phases
oscillate in normal modes, and it couples each mode to very many others. These are the short-range and the long-range
class, which were first told apart by their Lyapunov spectra in unitary maps @malishava @maps. They have since been studied with
disorder @anderson, and in Fermi–Pasta–Ulam–Tsingou (FPUT) and Toda chains @patra.

Lando and Flach computed all exponents $Lambda_1 >= dots >= Lambda_N$ of rings, open squares and open cubes, and fitted
$ Lambda_i slash Lambda_1 = (1 - rho^alpha) e^(-beta rho), quad rho = i slash N. $ <ansatz>
They found that $Lambda_1$ vanishes in both limits, as $g^(2 slash 3)$ at weak coupling, but that $beta$ diverges only
there, as $g^nu$, with one $nu$ in every dimension. From this they argued that at weak coupling thermalization is far
slower than the Lyapunov time $1 slash Lambda_1$. We ask whether that holds, and where the numbers come from.

#let fast = rows("fast_scale")
#let raised = column(rows("step_accuracy").filter(line => line.grid == "lattices, paper" and float(line.energy) < 1), "lambda1_gap")
*Method.* We wrote our code from the paper's text, and keep its symplectic integrator, its step of 0.2 and its lengths of
about $10^6$. For $g > 1$ we integrate at $E_J = 1$ and rescale. There that step raises $Lambda_1$ above its value at a much more accurate one, by
#fixed(100 * raised.sum() / raised.len(), 0)% on average and up to #fixed(100 * calc.max(..raised), 0)%. Their code QR-factorises $2 N$ tangent vectors at
every step. We carry $N$, since exponents come in pairs, and factorise
only when they have grown $10^5$ times. So our #int(column(fast, "shipped_runs").sum()) spectra took
#fixed(column(fast, "shipped_cpu_seconds").sum() / 3600, 0) core-hours together, where the paper reports days for each.
Throughout, ± is a 95% confidence interval: that of the fitted line for the paper's powers, and otherwise that over
initial conditions, or _seeds_. A run of length $t$ cannot tell an exponent below about $(ln t) slash t$
from zero, and the figures mark such exponents as unresolved.

= The reproduction

#place(auto, float: true)[#picture("fig1_spectra", 100%)[Our version of the paper's first figure. Rescaled spectra at weak coupling
  (above) and strong coupling (below), in one, two and three dimensions. Ribbons show the standard deviation over initial
  conditions, and dashed curves the fits of @ansatz. The insets show $beta$ and its power law, for this size alone. The
  text fits both sizes together.] <spectra>]

#place(auto, float: true)[#picture("fig2_largest_exponent", 100%)[Our version of the paper's second figure: the largest exponent, on
  two sizes in each dimension. Bars are standard deviations.] <largest>]

#place(auto, float: true)[#picture("fig3_coefficients", 100%)[Our version of the paper's third figure: the coefficients of @ansatz in
  (a) one, (b) two and (c) three dimensions. Ribbons show the standard deviation over seeds, and the scale of $beta$ is linear between −1 and 1. One initial condition of the
  smaller ring has no chaos at the weakest coupling, which spoils the fit to the mean (stars). The fit of $nu$ leaves out
  that point.] <coefficients>]

#let reading(claim, name) = {
  let found = rows("claims_readings").filter(line => line.Claim.starts-with(claim) and line.Reading == name)
  assert(found.len() == 1, message: "no single reading of " + claim)
  found.first().at("Our value").replace(regex(" \(\d unusable\)"), "").replace(" ± ", "\u{a0}±\u{a0}")
}
#let slopes(name) = listed(("1d", "2d", "3d").map(d => reading("Λ₁ ∝ (E_J/h)^(2/3) at weak coupling in " + d, name)))
#let first = rows("claims_readings").first().Reading

*The two classes are there* (@spectra). Towards weak coupling the spectrum collapses onto its first few exponents, most
sharply on the ring. Towards strong coupling it changes far less, though it has not settled. @ansatz fits both. The
largest exponent (@largest) falls at weak coupling with the slopes #slopes(first) in one, two and three dimensions, near
the 2/3 that the paper takes from a geometric theory of the chain @casetti. That theory is known to suit some FPUT chains and to miss others @benettin. The ring's slope is poorly determined, since a
hundred sites hold so little chaos that initial conditions differ widely. At strong coupling the slopes are
#reading("At strong coupling Λ₁ falls", first), and so gentler in higher dimension, as the paper says. The decay rate
(@coefficients) gives $nu =$ #reading("ν is independent of dimension", first). On the larger ring, other ranges,
estimators and definitions of $rho$ give #span(column(rows("claims_nu").filter(line => line.network == "ring:140"), "nu"), 2).
So $nu$ is roughly, but not clearly, one number.

*The two powers depend on how one sentence is read.* The paper draws momenta from a $chi$ distribution, subtracts their
mean, and takes the energy per site to be 1. Followed to the letter, that gives less than a quarter. We scale the momenta
so that the energy is exact. Without that, the couplings are several times stronger than their labels say. With intervals over seeds, the slopes of
$Lambda_1$ are then #slopes("literal momenta"), and $nu =$ #reading("ν is independent of dimension", "literal momenta").
So the literal reading brings the ring nearer to 2/3, but takes the cube away from it, and speaks against one $nu$.

#let numerics = rows("claims").filter(claim => claim.Topic == "Numerics")
*The numerics are sound.* Of #numerics.len() checks of accuracy in the paper's supplement,
#numerics.filter(claim => claim.Overall == "depends on the reading").len() pass or fail according to how they are read: among them are the
counts of resolved and of zero exponents, and the independence of initial conditions. Only
#numerics.filter(claim => claim.Overall == "fails").len() fails: our rounding error in the total momentum exceeds
theirs, which has no bearing on the results. The repository gives a criterion and a verdict for every claim. We had the
paper's text but not its figures or data, so we do not compare point by point.

= Weak coupling: a gas of resonant triplets

At small $g$ the momenta have Maxwell's distribution at the temperature $T = 2$, and a bond averages out unless its two
speeds differ by less than about $sqrt(g)$. The paper traces the chaos to such resonant pockets. A pair, however, is a pendulum, which is
integrable. Chaos needs three connected
rotors in resonance. Mulansky and others found that such triplets have a probability $prop g$ and an exponent
$prop sqrt(g)$ @mulansky, and Basko described a disordered chain as a dilute gas of chaotic spots, whose probability he
computed @basko @basko-local. We take that picture one step further, to the whole spectrum and its prefactor.

With time in units of $1 slash sqrt(g)$, the phase differences $x = q_1 - q_2$ and $y = q_3 - q_2$ of a triplet obey
$ dot.double(x) = -2 sin x - sin y, quad dot.double(y) = -sin x - 2 sin y, $
which has no parameter. Its chaos is confined to speeds of order 1, where Maxwell's density is flat. So we sample it
once, uniformly, and record how often each exponent occurs. A network with $k_i$ neighbours at site $i$ has
$N_3 = sum k_i (k_i - 1) slash 2$ triplets, and its spectrum is the sorted list of their exponents:
#let weight = row("triplets_clusters", shape: "triplet")
$ Lambda_i = sqrt(g) thin f(i / (N_3 g)), quad
  sum_i Lambda_i = (#interval(weight, "weight", 3, times: 1 / (4 * calc.pi))) thin N_3 thin g^(3 slash 2). $ <gas>
The function $f$ is the same on every network without triangles. A triangle has a third bond, and is sampled likewise.
Its chaos is known to set in sharply with the energy, and to fade slowly @three-rotors @three-mixing.

#place(auto, float: true)[#picture("triplets", 100%)[Weak coupling. (a) The exponents of many runs, joined and sorted,
  on the curve $f$ from three isolated rotors, at $log_10 g$ from #span(column(deepest, "log_ratio"), 1). $N_3$ counts the connected triplets,
  and each triangle once. The triangular lattice has a curve of its own. Nothing is fitted. (b) The relative excess of
  $sum Lambda$ over the triplets in the same initial conditions, against the prediction from clusters of four, at three
  couplings on each network. The band spans a nearer cut-off and the extrapolation to none. (c) $Lambda_1$ on a ring of $10^5$ sites, $128^2$ and $24^3$, and on lattices that grow as
  $1 slash g$ (open). The curves are for $128^2$, which at the weakest coupling often has no chaotic triplet, and the 2/3 law is pinned to it. Bars are 95% intervals.] <collapse>]

#let cutoff = row("triplets_cutoff")
#let singles = rows("triplets_runs")
#let tails = rows("triplets_ends").filter(line => line.part == "tail")
#let tops = rows("triplets_ends").filter(line => line.part == "top")
#let over(name, lines: tails) = span(lines.map(line => float(line.found) / float(line.at(name))), 2)
@collapse (a) tests this on a ring, on square, cubic, honeycomb and triangular lattices, and on a random graph. Each pools
#span(column(deepest, "runs"), 0) runs with about two chaotic triplets apiece. That is far below the paper's range, where the
triplets overlap and give too low a $beta$. The spectrum
is no exponential, but a shoulder that ends in a cliff. Its sum is #interval(deepest.first(), "over_leading", 2) times
the predicted one on the ring, and #span(column(deepest.slice(1), "over_leading"), 2) elsewhere, each to within ±\u{a0}#fixed(calc.max(..column(deepest.slice(1), "over_leading_ci95")), 2). The theory also predicts single runs. If we cut the triplets out of
an initial condition and follow each alone, their sum has a correlation of #span(column(singles, "correlation"), 2) with
that of the full motion. And since their number is Poisson's, a small network may have no chaos at all, as happened in
@coefficients.

*The next term* comes from four connected rotors in resonance, less the triplets that they contain. It is smaller by
$sqrt(g)$, and the excess of the sum does vanish with the power
#row("triplets_answers", test: "power of the excess").found (@collapse b). Its size is less certain, since the integral over
the four speeds has not converged. The excess is #fixed(cutoff.within_9, 1) times the predicted one with a cut-off at $9 sqrt(g)$,
#fixed(cutoff.next_term, 1) times with ours at $12 sqrt(g)$, and #fixed(cutoff.extrapolated, 1) times by extrapolation. With ours, the measured sums are #span(column(deepest, "over_next"), 2) times
the predicted ones. The term also makes the tail beyond the cliff. Between $0.02 sqrt(g)$
and $0.1 sqrt(g)$ we count #over("leading") times the exponents that triplets give, and #over("next") times those with
clusters of four. It does not improve the top: above $0.3 sqrt(g)$ we count #over("next", lines: tops) times the predicted number.

#let local(d) = interval(row("triplets_growing", d: d), "slope", 2)
#let slope(network, from) = interval(row("triplets_slopes", network: network, from: from), "slope", 2)
#let nus(name) = listed(("ring:8000", "square:44", "cube:12").map(network => {
  interval(row("triplets_nu", network: network, from: "-2.2"), name, 2)
}))
*The paper's two powers.* By @gas the spectrum's width in $rho$ is proportional to $g$, so $nu$ should tend to −1 on every
network. Between $g = 10^(-2.2)$ and $10^(-3)$, on 1,728 to 8,000 sites, the paper's $beta$ gives $nu =$ #nus("nu_beta") in
one, two and three dimensions. One over the mean of $Lambda_i slash Lambda_1$, which needs no ansatz, gives
#nus("nu_inverse_mean"). So $nu$ is near −1, but these runs do not show that it gets there.

At fixed $N g$ the theory has $Lambda_1 prop sqrt(g)$, which makes the 2/3 law a crossover (@collapse c). At fixed $g$, ever larger
networks would hold ever larger clusters. On long rings the local slope falls from #slope("ring:100000", "-1.4") in the paper's range to
#slope("ring:100000", "-3") below $g = 10^(-3)$. Squares and cubes have more neighbours, so their triplets overlap for longer. From $10^(-2.2)$ to
$10^(-3)$ they still have #slope("square:128", "-2.2") and #slope("cube:24", "-2.2"), and we do not resolve the power 1/2 on any of fixed size.
On lattices that keep $N g$ fixed, their slopes from $10^(-3.8)$ to $10^(-4.6)$ are #local("2") and #local("3").
The test that we had registered, on $320^2$ and $44^3$ at $10^(-5.4)$, was not made.

= Strong coupling: the resonant normal form

At large $g$ the rotors are almost harmonic. Call the modes of one frequency $omega_s$ a shell, and write the stretch of
bond $b$ as $g^(-1 slash 2) sum_s z_(b s) e^(-i omega_s t) +$ c.c. Averaging the quartic term of the cosine over this
motion gives the resonant normal form
$ H_4 = -sum_b [1/2 (sum_s |z_(b s)|^2)^2 - 1/4 sum_s |z_(b s)|^4], $ <normal>
which acts in the slow time $t slash sqrt(g)$. Each exact resonance between shells adds a term. Of the lattices in @limit (a) only $12^2$ has those, and it has
#row("normal_form_shells", network: "square:12").coupled. The normal form has no small parameter, so if its exponents are
$lambda_i$, the lattice has $Lambda_i -> lambda_i slash sqrt(g)$ at fixed $N$. On a ring it is integrable @rink @henrici,
and every $lambda_i$ is zero. Exponents of such resonant equations have been computed for a short FPUT chain @comito. Squares
and cubes have larger shells, and there @normal is chaotic.

#place(auto, float: true)[#picture("normal_form", 100%)[Strong coupling. (a) The largest exponent of the full motion
  against that of the normal form, from the same thermal initial conditions, on axes that go as the square root. The two open
  markers have no chaos, and lie at the floor of a finite run. (b) The rescaled spectrum approaches that of the
  normal form. (c) $Lambda_1$ of all sizes, against the curve of @joined. Two sizes were run after $K$ was fitted. Open markers, $36^2$ and $11^3$,
  borrow $lambda_1$ from a power law in $N$. (d) Lattices with unequal sides, against the normal form with detuned quartets. The band is 30%, and bars are 95% intervals.] <limit>]


#let pairs = rows("normal_form").filter(line => line.measured != "")
#let on(network) = pairs.filter(line => line.network == network)
#let quotients(network) = {
  let each = on(network).map(line => float(line.measured) / float(line.predicted))
  [#span(each, 2) in #counted(each.len())]
}
#let zeros(network) = row("normal_form_shells", network: network).zeros_at_least
#let whole(test) = row("normal_form_answers", test: test)
Each shell keeps its action, so each initial condition has its own $lambda_1$. On $8^2$ it varies by a factor of
#{ let x = column(rows("normal_form").filter(line => line.network == "square:8"), "predicted"); fixed(calc.max(..x) / calc.min(..x), 1) }
among eight of them, and the full motion at $g = 10^3$ follows it (@limit a). Measured over predicted is
#quotients("square:8") on $8^2$, #quotients("square:12") on $12^2$, and #quotients("cube:5") on $5^3$. The largest
miss is on the least chaotic initial condition. On $7 times 9$ and on a ring, one run each shows no chaos. The limiting spectrum, which the paper expected but
could not reach, is in @limit (b). The shells' actions and some further integrals make at least #zeros("square:8") of
its 64 exponents vanish, and #zeros("square:12") of 144 on $12^2$. In #counted(whole("share of the zeros").seeds) on $8^2$ at $g = 10^3$, the full motion has
#interval(whole("share of the zeros"), "found", 0, times: 100)% of its sum in those exponents, and the sum over the
predicted one is #interval(whole("sum, measured over predicted"), "found", 2). So at fixed $N$ the exponents do not all keep one
order of magnitude, unlike in the paper's picture of a macroscopic lattice.

#let curve = rows("normal_form_curve").filter(line => line.measured != "")
#let misses(wanted) = curve.filter(wanted).map(line => float(line.measured) / float(line.predicted))
This chaos is an effect of finite size: $lambda_1$ falls as the lattice grows. On an infinite one, collisions between
modes suggest $Lambda_1 = K g^(-3 slash 2)$. We join the two by the guess
$ Lambda_1 sqrt(g) = sqrt(lambda_1^2 + (K slash g)^2), $ <joined>
and fit one $K$ in each dimension. Squares and cubes of 64 to 1,331 sites lie at #span(misses(line => true), 2)
times this curve (@limit c), the two largest with an extrapolated $lambda_1$. Of the two sizes that we ran afterwards, $7^3$ is at #span(misses(line => line.network == "cube:7"), 2) times it, and $16^2$ at
#span(misses(line => line.network == "square:16"), 2). The paper ascribes the gentler fall in higher dimension to almost resonant modes, and this makes that
quantitative. A cube has larger shells than a square of
as many sites, so it turns to the power −1/2 sooner, and a ring never does. Degeneracy is known to matter for thermalization too @wang.

#let detuned = rows("normal_form_quartets")
#let tested = detuned.filter(line => line.half != "")
*Where the sides are unequal,* no modes are degenerate and $lambda_1 = 0$, but the chaos far exceeds $K g^(-3 slash 2)$. It comes from
quartets of modes that are nearly resonant, as in the wave turbulence of finite systems @lvov @onorato @lin. We add to @normal those whose
frequencies balance to within $0.2 slash g$ at $E_J = 1$, and keep their detuning. Measured over predicted is then
#span(column(detuned.filter(line => line.new == "0"), "over_predicted"), 2) on our earlier lattices of up to 255 sites, and
#span(column(detuned.filter(line => line.new == "1"), "over_predicted"), 2) on two that we ran afterwards (@limit d). The one large miss, at the least chaos, is within the scatter of its seeds. Half the window gives
#span(column(tested, "half"), 2) times the prediction, and twice the window #span(column(tested, "twice"), 2).

= Thermalization itself

The paper infers thermalization from the spectrum. We measure it, as the time $t_(1 slash 2)$ in which the
autocorrelation of the limit's actions falls to one half: that of the momenta at weak coupling, and that of the modes'
energies at strong coupling. The networks have about a thousand sites, and start in equilibrium. In rotor and Klein–Gordon
chains, ergodization is known to lag far behind chaos at weak coupling @glass @klein @fragile. Here we compare both limits,
in one, two and three dimensions.

#place(auto, float: true)[#picture("thermalization", 100%)[Thermalization beside chaos, on a ring of 1,000 sites, $32^2$
  and $10^3$. The colours of (c) hold throughout. (a) The autocorrelation of the actions. (b) Its half time, and at weak coupling the Lyapunov time and the inverse
  Kolmogorov–Sinai entropy per site. (c) The half time in Lyapunov times. Open markers are lower bounds.] <lag>]

#let powers = rows("thermalization_powers")
#let last-power(d, sign) = powers.filter(line => line.d == d and sign * float(line.to) > 0 and line.half_time_ci95 != "").last()
#let power(d, sign, name) = interval(last-power(d, sign), name, 2)
#let deepest-power(d) = fixed(row("thermalization_powers", d: d, to: "-1.8").half_time, 1)
*The two classes differ as the paper argues* (@lag). For $g$ from 4 to 63, $t_(1 slash 2)$ is #span(strong-lags, 1) Lyapunov
times. But it keeps pace with chaos only on the ring, where that number has the local power #power("1", 1, "lag") of $g$. On the
square and the cube the powers are #power("2", 1, "lag") and #power("3", 1, "lag"), as expected if chaos lies within shells, since that moves no energy between them. At
weak coupling $t_(1 slash 2)$ grows with $1 slash g$ to the power #power("1", -1, "half_time") on the ring,
#power("2", -1, "half_time") on the square and #power("3", -1, "half_time") on the cube. These are local slopes, near $g = 0.1$. In our deepest runs, with one
seed, the last two are #deepest-power("2") and #deepest-power("3"), so they share no power. The
conductivity of a rotor chain probably falls faster than any power @roeck.

#let entropy-power(d) = { let line = last-power(d, -1); fixed(float(line.half_time) - float(line.over_entropy_time), 1) }
*But the entropy does not give that time.* Over the same range the inverse Kolmogorov–Sinai entropy per site,
$N slash sum Lambda$, grows with the powers #listed(("1", "2", "3").map(entropy-power)), and @gas allows it no more than 3/2. Nor
is the time blind to the network, as the spectrum's powers are. At $g = 0.1$ it is #rounded(heat("ring:1000", "-1").half_time)
on the ring, #rounded(heat("square:32", "-1").half_time) on the square and #rounded(heat("cube:10", "-1").half_time) on the
cube.

#place(auto, float: true)[#picture("thermalization", 100%, suffix: "_law")[The half time at weak coupling, on graphs of 500 to 1,024 sites. The legend gives
  their numbers of neighbours. The line in (b) is $F$, read from the square alone, and the band in (c) is the registered factor of 3.] <one-law>]

*The density of triplets does.* A resonance changes a momentum by $sqrt(g)$ in a time $1 slash sqrt(g)$. If the share of its time for which a site is stirred so
depends only on that density, then
$ t_(1 slash 2) = g^(-3 slash 2) thin F(g N_3 slash N). $ <half>
We read $F$ from the square. Of #law.len() ensembles on #graphs other graphs within its range, #held.len() meet our criterion, at
#span(column(held, "over_predicted"), 2) times @half (@one-law), and #others.filter(line => line.answer == "not resolved").len() are not resolved. The law fails on the ring at $g = 0.4$, which is hardly weak coupling, by a factor of
#fixed(1 / calc.min(..column(others, "over_predicted")), 0). The number of neighbours counts for far more than the dimension: a one-dimensional tube takes
#span(column(rows("thermalization_dimension"), "quotient"), 1) times as long as a random graph with as many. The collapse is not exact, since the
local power of $F$, #span(column(rows("thermalization_bend"), "last"), 1) at the deepest points, is steeper with fewer neighbours. A triplet stirs only its own momenta, so thermalization needs pockets that move, as
has been argued for anharmonic chains @spots and seen in disordered ones @senyange. Triplets that wandered freely would give the power 1. We have not derived $F$. Extrapolation suggests that the paper's runs at the weakest coupling, and ours, sample
a nearly frozen initial condition. Their exponents would then be those of a prethermal state @prethermal.

= Limits

The theories were formed after we had seen earlier runs, so we fixed each prediction and criterion before the runs that
test it. *We made only part of those runs*, and chose them while we could see the earlier results. The deepest thermalization times rest on
one initial condition each, and the repository lists the departures from the registered tests. A finite step can itself make chaos @toda, so we
repeat some runs at half the step. The runs reach only a short way along $g^(-3 slash 2)$, and do not
establish it. Our search of the literature, which reached only
abstracts, found neither a spectrum computed from isolated clusters nor one from the normal form of a square or cube.

#place.flush()
#set heading(numbering: none)
#{
  set text(size: 8.5pt)
  bibliography("references.yml", title: "References", style: "american-physics-society")
}
