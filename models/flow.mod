# ilp-flow: exact for the unrestricted problem. This is its plain form, without fwdm's reductions.
# The maths is in flow.md.
#
#   fwdm export network.json --solver ilp-flow -o network.dat
#   glpsol -m flow.mod -d network.dat

param goal symbolic in {"slots", "carried", "cost", "power", "hops", "km", "slot-hops"};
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

# Slots count from 0.
set SLOTS := 0 .. band - 1;

# Lightpaths with a reach or another limit need a flow each. All others of a channel and slot share copy 1.
set UNLIMITED := {(d,m) in CHANNELS: reach[d,m] < 0} diff setof{(d,m,k) in LIMITS} (d,m);
param copies{(d,m) in CHANNELS} := if (d,m) in UNLIMITED then 1 else
  min(ceil(required[d] / rate[d,m]), sum{a in ARCS: tail[a] = source[d]} fibres[lane[a]]);

# A protected demand has a copy for each lightpath instead: 2p - 1 works, 2p is its backup,
# and -1 - k is the backup of fixed lightpath k.
param pairs{d in PROTECTED} :=
  if exists{(d,m) in CHANNELS} 1 then max{(d,m) in CHANNELS} ceil(required[d] / rate[d,m]);
set COPIES{(d,m) in CHANNELS} := if d not in PROTECTED then 1 .. copies[d,m] else
  (1 .. 2 * pairs[d]) union setof{(d,k) in LACKING: (k,m) in AS_FAST} (-1 - k);

param most{(d,m) in CHANNELS} :=
  if (d,m) in UNLIMITED and d not in PROTECTED then ceil(required[d] / rate[d,m]) else 1;
set STARTS := setof{(d,m) in CHANNELS, s in lowest[d,m] .. min(band, beyond[d,m]) - width[d,m],
  c in COPIES[d,m]} (d,m,s,c);
set WORKING := setof{(d,m,s,c) in STARTS: d not in PROTECTED or c > 0 and c mod 2 = 1} (d,m,s,c);
set PAIRS := setof{d in PROTECTED, p in 1 .. pairs[d]} (d, 2 * p - 1, 2 * p);

var x{(d,m,s,c) in STARTS} integer >= 0 <= most[d,m];
var f{(d,m,s,c) in STARTS, a in ARCS} integer >= 0 <= min(most[d,m], fibres[lane[a]]);
var on_listed{(d,m,s,c) in STARTS, (d,m,j) in LISTED} integer >= 0 <= most[d,m];
var y{SLOTS} binary;
var blocked{d in DEMANDS} integer >= 0 <= if d in BLOCKABLE then 1;

s.t. demand{d in DEMANDS}:
  sum{(d,m,s,c) in WORKING} rate[d,m] * x[d,m,s,c] >= required[d] * (1 - blocked[d]);
s.t. demand_single{d in DEMANDS: single[d]}: sum{(d,m,s,c) in WORKING} x[d,m,s,c] <= 1;
s.t. none_if_blocked{(d,m,s,c) in STARTS: d in BLOCKABLE}: x[d,m,s,c] <= most[d,m] * (1 - blocked[d]);
s.t. conservation{(d,m,s,c) in STARTS, v in NODES diff {source[d]}}:
  sum{a in ARCS: head[a] = v} f[d,m,s,c,a] - sum{a in ARCS: tail[a] = v} f[d,m,s,c,a]
  = if v = target[d] then x[d,m,s,c];
s.t. within_reach{(d,m,s,c) in STARTS: reach[d,m] >= 0}:
  sum{a in ARCS} km[a] * f[d,m,s,c,a] <= reach[d,m] * x[d,m,s,c];
s.t. within_limit{(d,m,s,c) in STARTS, (d,m,k) in LIMITS}:
  sum{a in ARCS} amount[k,a] * f[d,m,s,c,a] <= allowed[d,m,k] * x[d,m,s,c];
s.t. closed_arcs{(d,m,s,c) in STARTS, (d,m,a) in CLOSED}: f[d,m,s,c,a] = 0;
s.t. listed_route{(d,m,s,c) in STARTS, a in ARCS: (d,m) in HAS_LIST}:
  f[d,m,s,c,a] = sum{(d,m,j,a) in LISTED_HOPS} on_listed[d,m,s,c,j];
s.t. copies_in_order{(d,m,s,c) in STARTS: c > 1 and d not in PROTECTED}: x[d,m,s,c] <= x[d,m,s,c-1];
s.t. no_overlap{e in LANES, t in SLOTS}:
  sum{(d,m,s,c) in STARTS, a in ARCS: lane[a] = e and s - guard <= t and t < s + width[d,m]}
  f[d,m,s,c,a] <= fibres[e] * y[t];
s.t. from_the_bottom{t in SLOTS: t > 0}: y[t] <= y[t-1];

s.t. one_pair{(d,c,b) in PAIRS}: sum{(d,m,s,c) in STARTS} x[d,m,s,c] <= 1;
s.t. pairing{(d,c,b) in PAIRS}: sum{(d,m,s,b) in STARTS} x[d,m,s,b] = sum{(d,m,s,c) in STARTS} x[d,m,s,c];
s.t. as_fast{(d,c,b) in PAIRS}:
  sum{(d,m,s,b) in STARTS} rate[d,m] * x[d,m,s,b] >= sum{(d,m,s,c) in STARTS} rate[d,m] * x[d,m,s,c];
s.t. disjoint{(d,c,b) in PAIRS, (d,a1,a2) in CLASHES}:
  sum{(d,m,s,c) in STARTS} f[d,m,s,c,a1] + sum{(d,m,s,b) in STARTS} f[d,m,s,b,a2] <= 1;
s.t. backup{(d,k) in LACKING}: sum{(d,m,s,c) in STARTS: c = -1 - k} x[d,m,s,c] = 1;
s.t. disjoint_from_fixed{(d,k) in LACKING, (k,a1) in FIXED_HOPS, (d,a1,a2) in CLASHES}:
  sum{(d,m,s,c) in STARTS: c = -1 - k} f[d,m,s,c,a2] = 0;

# A lane with taken slots has variables for each fibre: u is 1 if a lightpath of width n starts on slot s there.
set MARKED := setof{(e,k,b,z) in TAKEN} e;
set WIDTHS := setof{(d,m) in CHANNELS} width[d,m];
set PLACES := setof{e in MARKED, k in 0 .. fibres[e] - 1, n in WIDTHS, s in 0 .. band - n:
  forall{(e,k,b,z) in TAKEN} (z <= s or s + n + guard <= b)} (e,k,n,s);
var u{PLACES} binary;

s.t. one_fibre{e in MARKED, n in WIDTHS, s in 0 .. band - n}:
  sum{(d,m,s,c) in STARTS, a in ARCS: lane[a] = e and width[d,m] = n} f[d,m,s,c,a]
  = sum{(e,k,n,s) in PLACES} u[e,k,n,s];
s.t. no_overlap_on_fibre{e in MARKED, k in 0 .. fibres[e] - 1, t in SLOTS}:
  sum{(e,k,n,s) in PLACES: s - guard <= t and t < s + n} u[e,k,n,s] <= y[t];

# Under fibre continuity, each fibre number holds only its own channels.
set CORES := setof{(d,m) in CHANNELS: core[d,m] >= 0} core[d,m];
s.t. no_overlap_on_core{e in LANES, k in CORES, t in SLOTS}:
  sum{(d,m,s,c) in STARTS, a in ARCS: core[d,m] = k and lane[a] = e and s - guard <= t and t < s + width[d,m]}
  f[d,m,s,c,a] <= y[t];
s.t. taken_on_core{(e,k,b,z) in TAKEN: k in CORES}:
  sum{(d,m,s,c) in STARTS, a in ARCS: core[d,m] = k and lane[a] = e and s < z and b < s + width[d,m] + guard}
  f[d,m,s,c,a] = 0;

s.t. fixed: sum{t in SLOTS} y[t] >= fixed_slots;
s.t. carried: sum{d in DEMANDS} value[d] * (1 - blocked[d]) >= least_carried;

minimize objective:
  if goal = "slots" then sum{t in SLOTS} y[t]
  else if goal = "carried" then sum{d in DEMANDS} value[d] * blocked[d]
  else if goal = "cost" then sum{(d,m,s,c) in STARTS} cost[d,m] * x[d,m,s,c]
    + sum{(d,m,s,c) in STARTS, (d,m,j) in LISTED} entry_cost[d,m,j] * on_listed[d,m,s,c,j]
  else if goal = "power" then sum{(d,m,s,c) in STARTS} watts[d,m] * x[d,m,s,c]
  else sum{(d,m,s,c) in STARTS, a in ARCS}
    (if goal = "km" then km[a] else if goal = "slot-hops" then width[d,m] + guard else 1) * f[d,m,s,c,a];

solve;

printf "%s %.10g\n", goal,
  if goal = "carried" then sum{d in DEMANDS} value[d] - objective else objective + fixed_price;
for{(d,m,s,c) in STARTS: x[d,m,s,c] > 0.5} {
  printf "demand %d, mode %d, first slot %d, %d lightpaths, links", d, m, s, round(x[d,m,s,c]);
  printf{a in ARCS: f[d,m,s,c,a] > 0.5} " %d", link[a];
  printf "\n";
}

end;
