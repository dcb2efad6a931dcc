$(BUILD)/libfitalloc-region.a: $(REGION_OBJECTS)
	rm -f $@
	$(AR) qcs $@ $^
