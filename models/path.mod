# ilp-path: exact when the routes are all that there are. This is its plain form, without fwdm's reductions.
# The maths is in path.md. With has_slots at 0 it is ilp-route, whose maths is in route.md.
#
#   fwdm export network.json --solver ilp-path -o network.dat
#   glpsol -m path.mod -d network.dat

param goal symbolic in {"slots", "carried", "cost", "power", "hops", "km", "slot-hops"};
param has_slots binary default 1;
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
param required{DEMANDS} >= 0;  # beyond what its fixed lightpaths carry
param single{DEMANDS} binary;  # 1: exactly one working lightpath

# A channel is a demand with a mode that it may use. A demand in slots has mode -1 for its own width,
# and mode -1 - n for each other width n that its listed routes have. Each band adds 10^6 to that number,
# and under fibre continuity each fibre number adds 10^8.
set CHANNELS dimen 2;
param rate{CHANNELS} > 0;
param width{CHANNELS} integer >= 1;
param reach{CHANNELS};  # in km; negative: unlimited
param cost{CHANNELS} >= 0;
param watts{CHANNELS} >= 0;
param lowest{CHANNELS} default 0;  # the first slot of its band,
param beyond{CHANNELS} default band;  # and the slot after the last
param core{CHANNELS} default -1;  # under fibre continuity: the fibre that it keeps

# Limit k, such as "max_hops" or the noise, allows a channel's route at most this sum of its arcs' amounts.
set LIMITS dimen 3 default {} cross {} cross {};
param allowed{LIMITS} >= 0;
set LIMIT_NAMES := setof{(d,m,k) in LIMITS} k;
param amount{LIMIT_NAMES, ARCS} >= 0;

# The channel may not cross arc a, because its demand avoids it, or the link lacks its band or its fibre.
set CLOSED dimen 3 default {} cross {} cross {};

# Listed route j of the channel crosses arc a. A channel that has listed routes may take no other.
set LISTED_HOPS dimen 4 default {} cross {} cross {} cross {};
set LISTED := setof{(d,m,j,a) in LISTED_HOPS} (d,m,j);
set HAS_LIST := setof{(d,m,j) in LISTED} (d,m);
param entry_cost{LISTED} >= 0 default 0;

# The demands whose lightpaths need backups. by_node 1: a pair shares no inner node either.
set PROTECTED within DEMANDS default {};
param by_node{PROTECTED} binary;

# For the goal "carried", and for a least value that must be carried.
set BLOCKABLE within DEMANDS default {};
param value{DEMANDS} >= 0 default 0;
param least_carried >= 0 default 0;

# On fibre k of lane e, the slots from b to z - 1 are reserved or fixed, or the guard above such.
set TAKEN dimen 4 default {} cross {} cross {} cross {};
param fixed_slots integer >= 0 default 0;
param fixed_price >= 0 default 0;  # what the fixed lightpaths add to a priced goal

# Fixed lightpath k of demand d lacks its backup. It crosses arc a, and mode m is at least as fast.
set LACKING dimen 2 default {} cross {};
set FIXED_HOPS dimen 2 default {} cross {};
set AS_FAST dimen 2 default {} cross {};

# Two routes of demand d that cross arcs a and b cannot protect each other.
set CLASHES := setof{d in PROTECTED, a in ARCS, b in ARCS:
  link[a] = link[b] or by_node[d] and head[a] = head[b] and head[a] != target[d]} (d,a,b);

# Route r of demand d crosses arc a.
set HOPS dimen 3;
set ROUTES := setof{(d,r,a) in HOPS} (d,r);
param length{(d,r) in ROUTES} := sum{(d,r,a) in HOPS} km[a];

# Route r is the channel's listed route j. Both are simple, so one inside the other means that they are equal.
set SAME := setof{(d,m,j) in LISTED, (d,r) in ROUTES: forall{(d,r,a) in HOPS} (d,m,j,a) in LISTED_HOPS} (d,m,r,j);

# The routes that a channel may take. Lengths are whole millimetres, so half of one absorbs the rounding of the sum.
set LEGAL := setof{(d,m) in CHANNELS, (d,r) in ROUTES:
  (reach[d,m] < 0 or length[d,r] <= reach[d,m] + 5e-7)
  and (forall{(d,m,k) in LIMITS} sum{(d,r,a) in HOPS} amount[k,a] <= allowed[d,m,k])
  and (forall{(d,r,a) in HOPS} (d,m,a) not in CLOSED)
  and ((d,m) not in HAS_LIST or exists{(d,m,r,j) in SAME} 1)} (d,m,r);
param route_cost{(d,m,r) in LEGAL} := sum{(d,m,r,j) in SAME} entry_cost[d,m,j];

# Slots count from 0. Without slots, every lightpath is counted as starting on the first.
set SLOTS := 0 .. band - 1;
set STARTS := setof{(d,m) in CHANNELS, s in lowest[d,m] .. min(band, beyond[d,m]) - width[d,m],
  (d,m,r) in LEGAL: has_slots or s = 0} (d,m,s,r);
set WAYS := setof{(d,m,s,r) in STARTS: d in PROTECTED} (d,m,r);

# A lightpath in mode m on route r with its backup in mode n on route q, and the backups of fixed ones.
set APART := setof{(d,r) in ROUTES, (d,q) in ROUTES:
  d in PROTECTED and forall{(d,r,a) in HOPS, (d,q,b) in HOPS} (d,a,b) not in CLASHES} (d,r,q);
set PAIRS := setof{(d,m,r) in WAYS, (d,n,q) in WAYS: (d,r,q) in APART and rate[d,n] >= rate[d,m]} (d,m,r,n,q);
set BACKUPS := setof{(d,k) in LACKING, (d,m,r) in WAYS:
  (k,m) in AS_FAST and forall{(k,a) in FIXED_HOPS, (d,r,b) in HOPS} (d,a,b) not in CLASHES} (d,m,r,k);

param most{(d,m) in CHANNELS} := ceil(required[d] / rate[d,m]);

var x{(d,m,s,r) in STARTS} integer >= 0
  <= if d in PROTECTED then (if has_slots then 1 else band) * max{e in LANES} fibres[e] else most[d,m];
var w{(d,m,r,n,q) in PAIRS} integer >= 0 <= most[d,m];
var v{BACKUPS} binary;
var y{SLOTS} binary;
var blocked{d in DEMANDS} integer >= 0 <= if d in BLOCKABLE then 1;

s.t. demand{d in DEMANDS}:
  sum{(d,m,s,r) in STARTS: d not in PROTECTED} rate[d,m] * x[d,m,s,r]
  + sum{(d,m,r,n,q) in PAIRS} rate[d,m] * w[d,m,r,n,q] >= required[d] * (1 - blocked[d]);
s.t. demand_single{d in DEMANDS: single[d]}:
  sum{(d,m,s,r) in STARTS: d not in PROTECTED} x[d,m,s,r] + sum{(d,m,r,n,q) in PAIRS} w[d,m,r,n,q] <= 1;
s.t. none_if_blocked{(d,m,s,r) in STARTS: d in BLOCKABLE}: x[d,m,s,r] <= x[d,m,s,r].ub * (1 - blocked[d]);
s.t. pairing{(d,m,r) in WAYS}: sum{(d,m,s,r) in STARTS} x[d,m,s,r] = sum{(d,m,r,n,q) in PAIRS} w[d,m,r,n,q]
  + sum{(d,n,q,m,r) in PAIRS} w[d,n,q,m,r] + sum{(d,m,r,k) in BACKUPS} v[d,m,r,k];
s.t. backup{(d,k) in LACKING}: sum{(d,m,r,k) in BACKUPS} v[d,m,r,k] = 1;
s.t. no_overlap{e in LANES, t in SLOTS: has_slots}:
  sum{(d,m,s,r) in STARTS, (d,r,a) in HOPS: lane[a] = e and s - guard <= t and t < s + width[d,m]}
  x[d,m,s,r] <= fibres[e] * y[t];
s.t. from_the_bottom{t in SLOTS: t > 0}: y[t] <= y[t-1];

# Without slots, only a lane's load must fit: in the slots that are in use, and in the band.
param taken_below{e in LANES, t in 0 .. max(band, fixed_slots)} :=
  sum{(e,k,b,z) in TAKEN} (min(z, t + guard) - min(b, t + guard));
s.t. load{e in LANES: not has_slots}:
  sum{(d,m,s,r) in STARTS, (d,r,a) in HOPS: lane[a] = e} (width[d,m] + guard) * x[d,m,s,r]
  <= fibres[e] * (sum{t in SLOTS} y[t] + guard) - taken_below[e, fixed_slots];
s.t. load_in_band{e in LANES: not has_slots}:
  sum{(d,m,s,r) in STARTS, (d,r,a) in HOPS: lane[a] = e} (width[d,m] + guard) * x[d,m,s,r]
  <= fibres[e] * (band + guard) - taken_below[e, band];

# A lane with taken slots has variables for each fibre: u is 1 if a lightpath of width n starts on slot s there.
set MARKED := setof{(e,k,b,z) in TAKEN: has_slots} e;
set WIDTHS := setof{(d,m) in CHANNELS} width[d,m];
set PLACES := setof{e in MARKED, k in 0 .. fibres[e] - 1, n in WIDTHS, s in 0 .. band - n:
  forall{(e,k,b,z) in TAKEN} (z <= s or s + n + guard <= b)} (e,k,n,s);
var u{PLACES} binary;

s.t. one_fibre{e in MARKED, n in WIDTHS, s in 0 .. band - n}:
  sum{(d,m,s,r) in STARTS, (d,r,a) in HOPS: lane[a] = e and width[d,m] = n} x[d,m,s,r]
  = sum{(e,k,n,s) in PLACES} u[e,k,n,s];
s.t. no_overlap_on_fibre{e in MARKED, k in 0 .. fibres[e] - 1, t in SLOTS}:
  sum{(e,k,n,s) in PLACES: s - guard <= t and t < s + n} u[e,k,n,s] <= y[t];

# Under fibre continuity, each fibre number holds only its own channels.
set CORES := setof{(d,m) in CHANNELS: core[d,m] >= 0} core[d,m];
s.t. no_overlap_on_core{e in LANES, k in CORES, t in SLOTS}:
  sum{(d,m,s,r) in STARTS, (d,r,a) in HOPS: core[d,m] = k and lane[a] = e and s - guard <= t and t < s + width[d,m]}
  x[d,m,s,r] <= y[t];
s.t. taken_on_core{(e,k,b,z) in TAKEN: k in CORES}:
  sum{(d,m,s,r) in STARTS, (d,r,a) in HOPS: core[d,m] = k and lane[a] = e and s < z and b < s + width[d,m] + guard}
  x[d,m,s,r] = 0;

s.t. fixed: sum{t in SLOTS} y[t] >= fixed_slots;
s.t. carried: sum{d in DEMANDS} value[d] * (1 - blocked[d]) >= least_carried;

minimize objective:
  if goal = "slots" then sum{t in SLOTS} y[t]
  else if goal = "carried" then sum{d in DEMANDS} value[d] * blocked[d]
  else if goal = "cost" then sum{(d,m,s,r) in STARTS} (cost[d,m] + route_cost[d,m,r]) * x[d,m,s,r]
  else if goal = "power" then sum{(d,m,s,r) in STARTS} watts[d,m] * x[d,m,s,r]
  else sum{(d,m,s,r) in STARTS, (d,r,a) in HOPS}
    (if goal = "km" then km[a] else if goal = "slot-hops" then width[d,m] + guard else 1) * x[d,m,s,r];

solve;

printf "%s %.10g\n", goal,
  if goal = "carried" then sum{d in DEMANDS} value[d] - objective else objective + fixed_price;
for{(d,m,s,r) in STARTS: x[d,m,s,r] > 0.5} {
  printf "demand %d, mode %d, first slot %d, %d lightpaths, links", d, m, s, round(x[d,m,s,r]);
  printf{(d,r,a) in HOPS} " %d", link[a];
  printf "\n";
}

end;
