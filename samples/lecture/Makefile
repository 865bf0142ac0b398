# Builds handout.pdf and slides.pdf in build/. Run: make -C samples/lecture
STEPTREE ?= cargo run --quiet --
LATEX ?= pdflatex -interaction=nonstopmode -halt-on-error
PAGE = --text-width 16cm --text-height 24cm
SLIDE = --beamer --text-width 14cm

PAGE_PARTS = $(addprefix build/,rules.tex trace.tex step.tex compare.tex tree.tex closure.tex type.tex)
SLIDE_PARTS = $(addprefix build/slide-,trace.tex compare.tex tree.tex closure.tex)

.PHONY: all picture clean
all: build/handout.pdf build/slides.pdf

build/handout.pdf: $(PAGE_PARTS)
build/slides.pdf: $(SLIDE_PARTS)
build/%.pdf: %.tex
	$(LATEX) -output-directory=build $<
	$(LATEX) -output-directory=build $<

build/rules.tex: calls.rules | build
	$(STEPTREE) rules --lang calls.rules $(PAGE) -o $@
build/trace.tex: double.fun calls.rules | build
	$(STEPTREE) trace --lang calls.rules $< $(PAGE) -o $@
build/step.tex: double.fun calls.rules | build
	$(STEPTREE) tree --lang calls.rules --step 1 $< $(PAGE) -o $@
build/compare.tex: double.fun | build
	$(STEPTREE) compare --strategy value,name,need $< $(PAGE) -o $@
build/tree.tex: double.fun | build
	$(STEPTREE) tree $< $(PAGE) -o $@
build/closure.tex: adder.fun | build
	$(STEPTREE) tree --semantics env $< $(PAGE) -o $@
build/type.tex: adder.fun | build
	$(STEPTREE) type $< $(PAGE) -o $@

build/slide-trace.tex: double.fun | build
	$(STEPTREE) trace $< $(SLIDE) --title 'Small steps' -o $@
build/slide-compare.tex: double.fun | build
	$(STEPTREE) compare $< $(SLIDE) --title 'By value and by name' -o $@
build/slide-tree.tex: double.fun | build
	$(STEPTREE) tree $< $(SLIDE) --title 'One big step' -o $@
build/slide-closure.tex: adder.fun | build
	$(STEPTREE) tree --semantics env $< $(SLIDE) --title 'A closure keeps its environment' -o $@

# The picture in the README.
picture: | build
	$(STEPTREE) tree --semantics env -e '(λx. λy. x) 1 2' --text-width 19cm -o build/picture-tree.tex
	$(LATEX) -output-directory=build picture.tex
	pdftoppm -gray -r 130 -png -singlefile build/picture.pdf ../../docs/images/tree

build:
	mkdir build

clean:
	rm -rf build
