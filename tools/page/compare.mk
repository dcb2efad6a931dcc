$(BUILD)/obj/tools/views/compare_page.o: tools/page/compare.css tools/page/compare.js
