$(BUILD)/obj/tools/compare/page.o: tools/compare/compare.css tools/compare/compare.js
