# A real submission is a compiler in Java. This one has the course's four classes, and only calls `toolkit`.
.PHONY: all clean

all:
	javac -d build $$(find src -name '*.java')

clean:
	rm -rf build
