BUILD_DIR ?= build

$(BUILD_DIR)/compiler: compiler.sh library.h
	mkdir -p $(BUILD_DIR)
	cp library.h $(BUILD_DIR)
	install -m 755 compiler.sh $@
