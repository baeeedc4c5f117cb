# ilp-paper: equations (1) to (18) of Patel, Ji, Jue and Wang. Its optimum can lie above the true one.
# The maths is in paper.md.
#
#   fwdm export network.json --solver ilp-paper -o network.dat
#   glpsol -m paper.mod -d network.dat

param goal symbolic in {"slots", "cost", "power", "hops", "km", "slot-hops"};
param band integer >= 0;
param guard integer >= 0;
param nodes integer >= 1;
set NODES := 0 .. nodes - 1;

# A lane is one direction of a link, or both directions in a duplex instance.
set LANES;
param fibres{LANES} integer >= 1;

set ARCS;
param link{ARCS};
param tail{ARCS} in NODES;
param head{ARCS} in NODES;
param lane{ARCS} in LANES;
param km{ARCS} >= 0;

set DEMANDS;
param source{DEMANDS} in NODES;
param target{DEMANDS} in NODES;
param required{DEMANDS} > 0;
param single{DEMANDS} binary;  # 1: exactly one lightpath

# A channel is a demand with a mode that it may use. A demand in slots has mode -1 for its own width,
# and mode -1 - n for each other width n that its listed routes have. Each band adds 10^6 to that number.
set CHANNELS dimen 2;
param rate{CHANNELS} > 0;
param width{CHANNELS} integer >= 1;
param reach{CHANNELS};  # in km; negative: unlimited
param cost{CHANNELS} >= 0;
param watts{CHANNELS} >= 0;
param lowest{CHANNELS} default 0;  # the first slot of its band,
param beyond{CHANNELS} default band;  # and the slot after the last

# Limit k, such as "max_hops" or the noise, allows a channel's route at most this sum of its arcs' amounts.
set LIMITS dimen 3 default {} cross {} cross {};
param allowed{LIMITS} >= 0;
set LIMIT_NAMES := setof{(d,m,k) in LIMITS} k;
param amount{LIMIT_NAMES, ARCS} >= 0;

# The channel may not cross arc a, because its demand avoids it, or the link lacks its band.
set CLOSED dimen 3 default {} cross {} cross {};

# Listed route j of the channel crosses arc a. A channel that has listed routes may take no other.
set LISTED_HOPS dimen 4 default {} cross {} cross {} cross {};
set LISTED := setof{(d,m,j,a) in LISTED_HOPS} (d,m,j);
set HAS_LIST := setof{(d,m,j) in LISTED} (d,m);

# Slots count from 1. A lightpath spans n slots: its width, and the guard above it.
set W := 1 .. band + guard;
param n{(d,l) in CHANNELS} := width[d,l] + guard;
param alpha := band + guard + 1;
set STARTS := setof{(d,l) in CHANNELS, w in lowest[d,l] + 1 .. min(band, beyond[d,l]) - width[d,l] + 1} (d,l,w);
set PAIRS := setof{(d,l,w1) in STARTS, w2 in lowest[d,l] + 1 .. w1 - 1} (d,l,w1,w2);

var V{STARTS} binary;
var P{STARTS, ARCS} binary;
var on_listed{(d,l,w) in STARTS, (d,l,j) in LISTED} binary;
var q{CHANNELS, W, ARCS} binary;
var U{PAIRS, ARCS};  # free
var Pw{LANES, W} >= 0;
var Y integer >= 0;
var Z = 0;
var C >= 0;
var J >= 0;

s.t. eq1{d in DEMANDS}: sum{(d,l,w) in STARTS} rate[d,l] * V[d,l,w] >= required[d];
s.t. eq1_single{d in DEMANDS: single[d]}: sum{(d,l,w) in STARTS} V[d,l,w] <= 1;
s.t. eq2{d in DEMANDS, w in W}: sum{(d,l,w) in STARTS} V[d,l,w] <= 1;
s.t. eq3{(d,l,w) in STARTS}: sum{a in ARCS: tail[a] = source[d]} P[d,l,w,a] = V[d,l,w];
s.t. eq4{(d,l,w) in STARTS}: sum{a in ARCS: head[a] = target[d]} P[d,l,w,a] = V[d,l,w];
s.t. eq5{(d,l,w) in STARTS, k in NODES diff {source[d], target[d]}}:
  sum{a in ARCS: head[a] = k} P[d,l,w,a] = sum{a in ARCS: tail[a] = k} P[d,l,w,a];
s.t. eq6{(d,l,w) in STARTS}: sum{a in ARCS: head[a] = source[d]} P[d,l,w,a] = 0;
s.t. eq7{(d,l,w) in STARTS}: sum{a in ARCS: tail[a] = target[d]} P[d,l,w,a] = 0;
s.t. eq8{e in LANES, w in W}: sum{(d,l,w) in STARTS, a in ARCS: lane[a] = e} P[d,l,w,a] <= Pw[e,w];
s.t. eq9{e in LANES, w in W}: Pw[e,w] = fibres[e];
s.t. eq10{(d,l,w1,w2) in PAIRS, a in ARCS}: w1 * P[d,l,w1,a] - w2 * P[d,l,w2,a] >= U[d,l,w1,w2,a];
s.t. eq11{(d,l,w1,w2) in PAIRS, a in ARCS}: U[d,l,w1,w2,a] >=
  n[d,l] * (P[d,l,w1,a] + P[d,l,w2,a] - 1) - alpha * (2 - P[d,l,w1,a] - P[d,l,w2,a]);
s.t. eq12{(d,l,w) in STARTS, a in ARCS}:
  sum{w1 in w .. w + n[d,l] - 1} q[d,l,w1,a] >= n[d,l] * P[d,l,w,a];
s.t. eq13{e in LANES, w in W}: sum{(d,l) in CHANNELS, a in ARCS: lane[a] = e} q[d,l,w,a] <= fibres[e];
s.t. eq14{(d,l) in CHANNELS, w in W, a in ARCS}: Y >= (w - guard) * q[d,l,w,a];
s.t. eq15{(d,l) in CHANNELS, w in W, a in ARCS}: Z <= w * q[d,l,w,a];
s.t. eq16: C = sum{(d,l,w) in STARTS} cost[d,l] * V[d,l,w];
s.t. eq17: J = sum{(d,l,w) in STARTS} watts[d,l] * V[d,l,w];
s.t. within_reach{(d,l,w) in STARTS: reach[d,l] >= 0}:
  sum{a in ARCS} km[a] * P[d,l,w,a] <= reach[d,l] * V[d,l,w];
s.t. within_limit{(d,l,w) in STARTS, (d,l,k) in LIMITS}:
  sum{a in ARCS} amount[k,a] * P[d,l,w,a] <= allowed[d,l,k] * V[d,l,w];
s.t. closed_arcs{(d,l,w) in STARTS, (d,l,a) in CLOSED}: P[d,l,w,a] = 0;
s.t. listed_route{(d,l,w) in STARTS, a in ARCS: (d,l) in HAS_LIST}:
  P[d,l,w,a] = sum{(d,l,j,a) in LISTED_HOPS} on_listed[d,l,w,j];

minimize eq18:
  if goal = "slots" then Y - Z
  else if goal = "cost" then C
  else if goal = "power" then J
  else sum{(d,l,w) in STARTS, a in ARCS}
    (if goal = "km" then km[a] else if goal = "slot-hops" then width[d,l] + guard else 1) * P[d,l,w,a];

solve;

printf "%s %.10g\n", goal, eq18;
for{(d,l,w) in STARTS: V[d,l,w] > 0.5} {
  printf "demand %d, mode %d, first slot %d, links", d, l, w - 1;
  printf{a in ARCS: P[d,l,w,a] > 0.5} " %d", link[a];
  printf "\n";
}

end;
