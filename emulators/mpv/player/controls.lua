-- Draws the bar and the list, and knows what lies under the pointer.

local controls = { BAR = 60, ROW = 48 }

local BAR, ROW, BUTTON, MARGIN = controls.BAR, controls.ROW, 56, 18
-- Blue, green, red.
local GROUND, PANEL, RULE, DIM, INK, ACCENT = "121314", "1E2022", "44484C", "A0A6AA", "EEF2F4", "6CB8E8"
-- Drawings on a square of 24.
local ICONS = {
    play = "m 6 2 l 22 12 6 22",
    pause = "m 5 3 l 10 3 10 21 5 21 m 14 3 l 19 3 19 21 14 21",
    list = "m 2 4 l 22 4 22 7 2 7 m 2 11 l 22 11 22 14 2 14 m 2 18 l 22 18 22 21 2 21",
    loop = "m 2 12 l 2 4 17 4 17 0 23 5 17 11 17 7 5 7 5 12 m 22 12 l 22 20 7 20 7 24 1 19 7 13 7 17 19 17 19 12",
    earlier = "m 16 2 l 18 4 10 12 18 20 16 22 6 12",
    later = "m 8 2 l 18 12 8 22 6 20 14 12 6 4",
    closer = "m 3 11 l 11 11 11 3 14 3 14 11 22 11 22 14 14 14 14 22 11 22 11 14 3 14",
    further = "m 3 11 l 22 11 22 14 3 14",
}

local overlay = mp.create_osd_overlay("ass-events")
local events, areas = {}, {}

local function shape(x, y, colour, drawing)
    events[#events + 1] = ("{\\an7\\pos(%d,%d)\\bord0\\shad0\\1c&H%s&\\p1}%s"):format(x, y, colour, drawing)
end

local function box(x, y, width, height, colour)
    shape(x, y, colour, ("m 0 0 l %d 0 %d %d 0 %d"):format(width, width, height, height))
end

-- A file's name must not be read as ASS. A word joiner disarms each backslash.
local function text(x, y, align, size, colour, words, right)
    local plain = words:gsub("%c", " "):gsub("\\", "\\\226\129\160"):gsub("{", "\\{")
    local style = "{\\an%d\\pos(%d,%d)\\q2\\bord0\\shad0\\fs%d\\1c&H%s&\\clip(0,0,%d,9999)}"
    events[#events + 1] = style:format(align, x, y, size, colour, right or 9999) .. plain
end

local function area(name, x, y, width, height, item)
    areas[#areas + 1] = { name = name, x = x, y = y, width = width, height = height, item = item }
end

local function button(name, x, y, height, icon, colour)
    shape(x + (BUTTON - 24) / 2, y + (height - 24) / 2, colour or INK, ICONS[icon or name])
    area(name, x, y, BUTTON, height)
end

local function clock(seconds)
    return ("%d:%02d"):format(math.floor(seconds / 60), math.floor(seconds % 60))
end

-- The end of a path says more than its beginning.
local function shortened(title, room)
    local letters = {}
    for letter in title:gmatch("[^\128-\191][\128-\191]*") do letters[#letters + 1] = letter end
    return #letters <= room and title or "…" .. table.concat(letters, "", #letters - room + 2)
end

function controls.rows(height)
    return math.max(1, math.floor((height - BAR) / ROW) - 1)
end

local function draw_list(state)
    local width, rows, count = state.width, controls.rows(state.height), #state.items
    local first = math.floor((state.selected - 1) / rows) * rows + 1
    local last = math.min(first + rows - 1, count)
    box(0, 0, width, state.height - BAR, GROUND)
    area("margin", 0, 0, width, state.height - BAR)
    text(MARGIN, ROW / 2, 4, 20, DIM, count > rows and ("%d to %d of %d"):format(first, last, count) or "Contents")
    if count > rows then
        button("earlier", width - 2 * BUTTON, 0, ROW, nil, first > 1 and INK or RULE)
        button("later", width - BUTTON, 0, ROW, nil, last < count and INK or RULE)
    end
    for number = first, last do
        local y, colour = (number - first + 1) * ROW, number == state.current and ACCENT or INK
        if number == state.selected then box(0, y, width, ROW, PANEL) end
        box(0, y, width, 1, RULE)
        local title = shortened(state.items[number].title, math.floor(width / 12))
        text(MARGIN, y + ROW / 2, 4, 23, colour, title, width - MARGIN)
        area("item", 0, y, width, ROW, number)
    end
end

local function draw_bar(state)
    local item, top, left, right = state.items[state.current], state.height - BAR, MARGIN, state.width - BUTTON
    box(0, top, state.width, BAR, PANEL)
    area("margin", 0, top, state.width, BAR)
    if #state.items > 1 then
        button("list", right, top, BAR, nil, state.listing and ACCENT or INK)
        right = right - BUTTON
    end
    if state.failed then
        text(left, top + BAR / 2, 4, 20, ACCENT, "Cannot play " .. shortened(item.title, 36), right + BUTTON)
    elseif item.panorama then
        button("closer", right, top, BAR)
        button("further", right - BUTTON, top, BAR)
        text(left, top + BAR / 2, 4, 20, DIM, "Drag to look around", right - BUTTON)
    else
        button("pause", 0, top, BAR, state.paused and "play" or "pause")
        button("loop", right, top, BAR, nil, state.looping and ACCENT or DIM)
        left, right = BUTTON + 8, right - 8
        local length = right - left
        local done = state.duration > 0 and math.floor(length * math.min(state.time / state.duration, 1)) or 0
        local times = clock(state.time) .. (state.duration > 0 and " / " .. clock(state.duration) or "")
        text(left, top + 19, 4, 18, INK, shortened(item.title, math.floor((length - 130) / 9)), right - 125)
        text(right, top + 19, 6, 18, DIM, times)
        box(left, top + 40, length, 4, RULE)
        box(left, top + 40, done, 4, ACCENT)
        box(left + done - 2, top + 35, 4, 14, INK)
        area("seek", left, top, length, BAR)
    end
end

function controls.draw(state)
    events, areas = {}, {}
    area("picture", 0, 0, state.width, state.height)
    if state.listing then draw_list(state) end
    draw_bar(state)
    local data = table.concat(events, "\n")
    if data ~= overlay.data then
        overlay.res_x, overlay.res_y, overlay.data = state.width, state.height, data
        overlay:update()
    end
end

-- The uppermost area there.
function controls.at(x, y)
    for place = #areas, 1, -1 do
        local each = areas[place]
        if x >= each.x and x < each.x + each.width and y >= each.y and y < each.y + each.height then
            return each
        end
    end
end

return controls
