-- The movie player: what plays, and what each key and click does.

local utils = require("mp.utils")
local controls = require("controls")
local panorama = require("panorama")

local SEEK_SECONDS, TURN_PIXELS = 5, 24

local listed = assert(io.open("home/playlist.json"))
local state = { items = utils.parse_json(listed:read("*a")), time = 0, duration = 0 }
listed:close()
local width, height = mp.get_property("geometry"):match("(%d+)x(%d+)")
state.width, state.height = tonumber(width), tonumber(height)

local wants_loop = mp.get_property("loop-file") == "inf"
local is_loaded, has_picture, is_ready = false, false, false
local held

local function draw()
    state.paused = mp.get_property_bool("pause")
    state.looping = mp.get_property("loop-file") == "inf"
    state.time = math.max(mp.get_property_number("time-pos", 0), 0)
    state.duration = state.items[state.current].duration or mp.get_property_number("duration", 0)
    if mp.get_property_bool("eof-reached") then state.time = state.duration end
    controls.draw(state)
end

local ticker = mp.add_periodic_timer(0.25, draw)

local function is_panorama()
    return is_loaded and state.items[state.current].panorama ~= nil
end

local function play(number)
    local item = state.items[number]
    if not item then return end
    state.current, state.selected, state.failed = number, number, false
    is_loaded, held = false, nil
    panorama.close()
    local options = item.panorama and panorama.open(item.panorama, state.width, state.height - controls.BAR) or {}
    options["demuxer-lavf-format"] = item.demuxer
    mp.set_property("loop-file", (wants_loop or item.loop) and "inf" or "no")
    mp.command_native({ name = "loadfile", url = item.path, options = options })
    mp.set_property_bool("pause", item.panorama ~= nil)
end

local function announce()
    draw()
    if not is_ready then
        is_ready = true
        assert(io.open("home/ready", "w")):close()
    end
end

local function toggle_pause()
    if not is_loaded or is_panorama() then return end
    if mp.get_property_bool("eof-reached") then mp.commandv("seek", 0, "absolute") end
    mp.commandv("cycle", "pause")
end

local function toggle_loop()
    wants_loop = not state.looping
    local has_ended = mp.get_property_bool("eof-reached")
    mp.set_property("loop-file", wants_loop and "inf" or "no")
    if wants_loop and has_ended and mp.get_property_bool("pause") then toggle_pause() end
end

local function toggle_list()
    state.listing = not has_picture or (#state.items > 1 and not state.listing)
    state.selected = state.current
end

local function select(step)
    state.selected = math.max(1, math.min(#state.items, state.selected + step))
end

local function turn_page(step)
    select(step * controls.rows(state.height))
end

local function zoom(steps)
    if is_panorama() then panorama.zoom(steps) end
end

local function sideways(step)
    if is_panorama() then
        panorama.drag(-step * TURN_PIXELS, 0)
    elseif is_loaded then
        mp.commandv("seek", step * SEEK_SECONDS)
    end
end

local function vertically(step)
    if state.listing then
        select(step)
    elseif is_panorama() then
        panorama.drag(0, -step * TURN_PIXELS)
    end
end

local function seek_to(bar, x)
    local fraction = math.max(0, math.min(0.995, (x - bar.x) / bar.width))
    if is_loaded then mp.commandv("seek", fraction * state.duration, "absolute+exact") end
end

local CLICKS = {
    picture = toggle_pause,
    pause = toggle_pause,
    loop = toggle_loop,
    list = toggle_list,
    seek = seek_to,
    item = function(area) play(area.item) end,
    earlier = function() turn_page(-1) end,
    later = function() turn_page(1) end,
    closer = function() zoom(1) end,
    further = function() zoom(-1) end,
}

local KEYS = {
    SPACE = toggle_pause,
    ["l L"] = toggle_loop,
    ["m M ESC"] = toggle_list,
    ["ENTER KP_ENTER"] = function() if state.listing then play(state.selected) else toggle_pause() end end,
    ["n N"] = function() play(state.current + 1) end,
    ["p P"] = function() play(state.current - 1) end,
    HOME = function() if is_loaded and not is_panorama() then mp.commandv("seek", 0, "absolute") end end,
}

local REPEATING_KEYS = {
    LEFT = function() sideways(-1) end,
    RIGHT = function() sideways(1) end,
    UP = function() vertically(-1) end,
    DOWN = function() vertically(1) end,
    PGUP = function() turn_page(-1) end,
    PGDWN = function() turn_page(1) end,
    ["+ ="] = function() zoom(1) end,
    ["-"] = function() zoom(-1) end,
}

local function bind(keys, flags)
    for names, action in pairs(keys) do
        for name in names:gmatch("%S+") do
            mp.add_forced_key_binding(name, nil, function()
                action()
                draw()
            end, flags)
        end
    end
end

local function on_move()
    local x, y = mp.get_mouse_pos()
    if not held or (x == held.x and y == held.y) then return end
    if held.area.name == "seek" then
        seek_to(held.area, x)
    elseif held.area.name == "picture" and is_panorama() then
        panorama.drag(x - held.x, y - held.y)
    end
    held.x, held.y = x, y
end

local function on_button(press)
    on_move()
    local x, y = mp.get_mouse_pos()
    local area = press.event ~= "up" and controls.at(x, y)
    held = area and press.event == "down" and { area = area, x = x, y = y } or nil
    if area and CLICKS[area.name] then CLICKS[area.name](area, x) end
    draw()
end

bind(KEYS)
bind(REPEATING_KEYS, { repeatable = true })
mp.add_forced_key_binding("MBTN_LEFT", nil, on_button, { complex = true })
mp.observe_property("mouse-pos", "native", on_move)

mp.register_event("file-loaded", function()
    is_loaded, has_picture = true, mp.get_property_native("current-tracks/video") ~= nil
    state.listing = not has_picture
end)
mp.register_event("playback-restart", announce)
mp.register_event("end-file", function(ending)
    if ending.reason == "error" or ending.reason == "eof" then
        is_loaded, has_picture, state.failed, state.listing = false, false, true, true
        mp.set_property_bool("pause", true)
        announce()
    end
end)
mp.observe_property("eof-reached", "bool", function(_, has_ended)
    if has_ended and is_loaded and not (state.looping or held) then play(state.current + 1) end
end)
mp.observe_property("pause", "bool", function(_, paused)
    if paused then ticker:kill() else ticker:resume() end
    draw()
end)

mp.set_property_number("video-margin-ratio-bottom", controls.BAR / state.height)
local first = 1
for number = #state.items, 1, -1 do
    if state.items[number].start then first = number end
end
play(first)
