# A real submission builds its programs into bin/. This one only calls `toolkit`.
.PHONY: all clean

all:
	mkdir -p bin

clean:
	rm -rf bin
