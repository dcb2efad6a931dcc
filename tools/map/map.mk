$(BUILD)/obj/tools/map/html.o: $(wildcard tools/map/*.js) tools/map/map.css tools/map/body.html
