# make test     runs the self-checking bench; WAVES=1 also writes waves.vcd
# make lint     runs Verilator's linter
# make synth    runs Yosys, fails on any latch but the clock gate's, and writes synth.log and netlist.v
# make gates LIBERTY=cells.lib
#               maps the RTL to that library, prints its area and fastest clock, and writes gates.v, noc.sdc and
#               timing.txt; it needs Node, Yosys and OpenSTA. Several files: LIBERTY="a.lib b.lib"
#
# STALLS=0 builds the network for cores that never stall, with smaller reorder buffers. SHAPE=0 leaves out the shapers.
# GATING=0 tests it without clock gates, which builds several times as fast. A large network starts with that.

VERILATOR ?= verilator
YOSYS ?= yosys
STA ?= sta
NODE ?= node
# In MHz, for noc.sdc.
FREQUENCY ?=
# The cores' own clocks, as pin=MHz.
CLOCKS ?=
STALLS ?= 1
SHAPE ?= 1
GATING ?= 1
WAVES ?= 0
TRAFFIC ?= traffic.csv
SEED ?= 1

RTL := $(shell cat files.f)
TOP := --top-module noc_top "-GCORES_MAY_STALL=1'b$(STALLS)" "-GSHAPE=1'b$(SHAPE)" --unroll-count 4096
BUILD := build-$(STALLS)$(SHAPE)$(GATING)$(WAVES)

MAIN := $(wildcard *main.cpp)
MODEL := $(if $(filter sc_main.cpp,$(MAIN)),--sc --pins-bv 2,--cc --x-initial unique) \
  -fno-expand $(if $(filter 0,$(GATING)),-DNOC_NO_CLOCK_GATING)
TO_WAVES := $(if $(filter 1,$(WAVES)),waves.vcd)

.PHONY: test bench lint synth gates clean

ifeq ($(MAIN),axi_main.cpp)
PLAY = play $(TRAFFIC)
RUNS := $(if $(filter 1,$(STALLS)),random) alone play $(addprefix play-,$(wildcard traffic-*.csv))
test: $(BUILD)/bench
	@$(MAKE) -s -j2 $(addprefix run-,$(RUNS))
run-random: ; $(BUILD)/bench random $(SEED)
run-alone: ; $(BUILD)/bench alone alone.csv
run-play: ; $(BUILD)/bench $(PLAY) $(TO_WAVES)
run-play-%: ; $(BUILD)/bench play $*
else
PLAY = $(TRAFFIC) exact
test: $(BUILD)/bench
	$< $(PLAY) $(TO_WAVES)
	$(if $(filter 1,$(STALLS)),for mode in stalls framing answers; do $< $(TRAFFIC) $$mode || exit 1; done)
endif

bench: $(BUILD)/bench

# The pins alone, cycle by cycle, from which noc-synth gates takes the activity.
pins.vcd: $(BUILD)-pins/bench $(TRAFFIC)
	$< $(PLAY) $@

$(BUILD)/bench: TRACE := $(if $(filter 1,$(WAVES)),--trace)
$(BUILD)-pins/bench: TRACE := --trace --trace-depth 1
$(BUILD)/bench $(BUILD)-pins/bench: files.f $(RTL) $(MAIN) $(wildcard *.h)
	$(VERILATOR) $(MODEL) $(TOP) $(TRACE) --exe -o bench --Mdir $(@D) -CFLAGS -std=c++17 $(RTL) $(MAIN)
	$(MAKE) -s -C $(@D) -f Vnoc_top.mk -j2 OPT_FAST=-O0 OPT_GLOBAL=-O0 > $(@D)/make.log

lint:
	$(VERILATOR) --lint-only -Wall $(TOP) $(RTL)

synth:
	$(YOSYS) -q -l synth.log -p "read_verilog -sv -defer $(RTL); \
	  hierarchy -check -top noc_top -chparam CORES_MAY_STALL $(STALLS) -chparam SHAPE $(SHAPE); \
	  synth -nofsm -top noc_top; check -assert; select -assert-none t:*latch* t:*LATCH* %u *noc_clock_gate %d; write_verilog netlist.v"
	@grep "Number of cells" synth.log | tail -n 1

gates:
	@YOSYS="$(YOSYS)" STA="$(STA)" $(NODE) gates.mjs "$(FREQUENCY)" $(CLOCKS) \
	  $(if $(filter 0,$(STALLS)),CORES_MAY_STALL=0) $(if $(filter 0,$(SHAPE)),SHAPE=0) -- \
	  $(if $(shell test -f "$(LIBERTY)" && echo one),"$(LIBERTY)",$(LIBERTY))

clean:
	rm -rf build-* waves.vcd pins.vcd synth.log netlist.v gates.v noc.sdc timing.txt
