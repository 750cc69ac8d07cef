-- A QuickTime VR panorama. FFmpeg's filters join its tiles into a cylinder, cut out the part that
-- faces the visitor and straighten it. Frames flow only while it turns.

local panorama = {}

local CUBE_DEGREES_HIGH = 110
local MOST_ZOOM = 2
local SETTLING_SECONDS = 0.4

local view

-- A turn shows only after the frames that were made ahead, however long a busy machine takes.
mp.observe_property("time-pos", "number", function(_, time)
    if view and view.settled_at and time and time >= view.settled_at then
        view.settled_at = nil
        mp.set_property_bool("pause", true)
    end
end)

local function clamp(value, least, most)
    return math.max(least, math.min(most, value))
end

-- The filters that make one level strip of the tiles, its size, and the angle that it spans.
local function strip_of(node)
    if node.layout == "cube" then
        local width = 3072
        local height = 2 * math.floor(width / (2 * math.pi) * math.tan(math.rad(CUBE_DEGREES_HIGH / 2)))
        local filters = "tile=6x1,v360=c6x1:cylindrical:in_forder=frblud:h_fov=360:v_fov=%d:w=%d:h=%d"
        return filters:format(CUBE_DEGREES_HIGH, width, height), width, height, 2 * math.pi
    end
    local tiles = ("tile=%dx%d"):format(node.columns, node.rows)
    local span = math.rad(node.degrees > 0 and math.min(node.degrees, 360) or 360)
    if node.layout == "turned" then
        return tiles .. ",transpose=clock", node.height, node.width, span
    end
    return tiles, node.width, node.height, span
end

local function place()
    view.left = view.is_round and view.left % view.width or clamp(view.left, 0, view.width - view.cut)
    view.zoom = clamp(view.zoom, 0, MOST_ZOOM)
    local slack = (1 - 2 ^ -view.zoom) / 2
    view.tilt = clamp(view.tilt, -slack, slack)
    mp.set_property_number("video-zoom", view.zoom)
    mp.set_property_number("video-pan-y", view.tilt)
end

function panorama.close()
    view = nil
    mp.set_property_number("video-zoom", 0)
    mp.set_property_number("video-pan-y", 0)
end

-- Returns the options with which its file is to be loaded.
function panorama.open(node, screen_width, screen_height)
    local strip, width, height, span = strip_of(node)
    local radius = width / span
    local half_high = height / 2 / radius
    local half_wide = math.min(half_high * screen_width / screen_height, math.tan(math.min(span, 2.4) / 2))
    local cut = math.min(width, 2 * math.ceil(radius * math.atan(half_wide)) + 4)
    local wanted = (node.field_of_view or 0) > 0 and node.field_of_view or 60
    view = {
        width = width,
        cut = cut,
        is_round = span > 6.27,
        -- QuickTime counts its pan from the right end of the strip, and on a cube from the front.
        left = (node.layout == "cube" and width / 2 or width) - radius * math.rad(node.pan or 0) - cut / 2,
        tilt = 0,
        zoom = math.log(half_high / math.tan(math.rad(math.min(wanted, 120) / 2))) / math.log(2),
        step = 2 * half_wide * radius / screen_width,
        screen_height = screen_height,
    }
    place()
    local high, wide = math.deg(2 * math.atan(half_high)), math.deg(2 * math.atan(half_wide))
    local lines = math.floor(clamp(height, screen_height, 720) / 2) * 2
    local graph = table.concat({
        ("trim=start_frame=%d"):format(node.first),
        strip,
        "trim=end_frame=1,format=yuv420p",
        view.is_round and "split[a][b];[a][b]hstack" or "null",
        "loop=-1:1,settb=1/30,setpts=N",
        ("crop=%d:ih:%d:0"):format(cut, math.floor(view.left)),
        ("v360=cylindrical:flat:ih_fov=%f:iv_fov=%f:h_fov=%f:v_fov=%f:w=%d:h=%d,setsar=1"):format(
            math.deg(cut / radius), high, wide, high, math.floor(lines * half_wide / half_high / 2) * 2, lines
        ),
    }, ",")
    return {
        -- Its edit list would hide most of the tiles.
        ["demuxer-lavf-o"] = "ignore_editlist=1",
        vid = tostring(node.track),
        aid = "no",
        framedrop = "no",
        vf = ("@view:lavfi=graph=%%%d%%%s"):format(#graph, graph),
    }
end

-- As if the picture were dragged by so many pixels of the screen.
function panorama.drag(right, down)
    view.left = view.left - right * view.step / 2 ^ view.zoom
    view.tilt = view.tilt + down / view.screen_height / 2 ^ view.zoom
    place()
    mp.commandv("vf-command", "view", "x", tostring(math.floor(view.left)))
    view.settled_at = mp.get_property_number("time-pos", 0) + SETTLING_SECONDS
    mp.set_property_bool("pause", false)
end

function panorama.zoom(steps)
    view.zoom = view.zoom + steps / 4
    place()
end

return panorama
