$(BUILD)/obj/tools/page/page.o: tools/page/page.css tools/page/page.js
